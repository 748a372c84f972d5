"""What the compiled code relies on: a cache that notices changes, and one private Numba option."""

import numba
import pytest

from shocknet import _compiled


def test_numba_still_lets_a_function_do_without_reference_counts():
    """If this fails, `_nrt` has changed: mend `_compiled.py` before allowing the new Numba."""

    def counts_references(**options):
        function = numba.njit(no_cpython_wrapper=True, **options)(lambda array: array)
        function.compile((numba.float64[::1],))
        return "NRT_incref" in function.inspect_llvm(function.signatures[0])

    assert counts_references()
    assert not counts_references(**_compiled._NO_ALLOCATION)


@pytest.mark.parametrize(
    "line",
    [
        "from shocknet.deep.helper import step",
        "from shocknet.deep import helper",
        "from shocknet.deep import other, helper as fields",
        "from shocknet.deep import (\n    other,  # a comment\n    helper,\n)",
        "from shocknet.deep import other, \\\n    helper",
        "import shocknet.deep.helper",
        "import numpy, shocknet.deep.helper as fields",
        "from .helper import step",
        "from . import helper",
        "from ..deep import helper",
        "def late():\n    from shocknet.deep.helper import step",
        "from shocknet.vectors import step",
    ],
)
@pytest.mark.parametrize("changed", ["deep/helper.py", "constants.py"])
def test_the_checksum_follows_every_form_of_import(tmp_path, monkeypatch, line, changed):
    package = tmp_path / "shocknet"
    files = {
        "deep/kernel.py": line,
        "deep/helper.py": "import numba\nfrom shocknet.constants import A\nfrom . import kernel",
        "vectors/__init__.py": "from shocknet.vectors.parts import step",
        "vectors/parts.py": "import numba\nfrom shocknet.deep.helper import step",
        "constants.py": "A = 1",
        "unrelated.py": "import numba",
    }
    monkeypatch.setattr(_compiled, "_PACKAGE", package)

    def checksum(edited):
        for name, text in files.items():
            (package / name).parent.mkdir(parents=True, exist_ok=True)
            (package / name).write_text(text + "\n" + "B = 2" * (name == edited))
        for cached in (_compiled._source_checksum, _compiled._text, _compiled._imports):
            cached.cache_clear()
        return _compiled._source_checksum(package / "deep/kernel.py")

    assert checksum(None) == checksum("unrelated.py") != checksum(changed)
