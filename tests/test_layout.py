"""The layout that CONTRIBUTING.md describes. The order of imports is left to lint-imports."""

import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import get_type_hints, is_typeddict

import pytest

import shocknet as sn
from shocknet._registry import STUDIES, public_object
from shocknet.cli.main import app
from shocknet.results.base import Result

TESTS, SOURCE = Path(__file__).parent, Path(sn.__file__).parent
STUDY_FILES = {"function.py", "job.py", "result.py", "notes.py", "page.py", "page.html.j2"}
each_study = pytest.mark.parametrize("study", STUDIES.values(), ids=list(STUDIES))


def folder_of(study):
    return Path(import_module(study.package).__file__).parent


@each_study
def test_a_study_has_the_same_files_as_the_others(study):
    folder = folder_of(study)
    assert STUDY_FILES - {path.name for path in folder.iterdir()} == set()
    assert list((TESTS / "studies" / folder.name).glob("test_*.py"))


@each_study
def test_one_entry_gives_the_function_the_result_and_the_command(study):
    assert {study.name, study.result} <= set(sn.__all__)
    result_type = public_object(study.result)
    assert get_type_hints(getattr(sn, study.name))["return"] is result_type
    assert issubclass(result_type, Result)
    assert result_type.disclaimer.endswith(".")
    assert study.name in list(app)


def test_no_study_is_left_out_of_the_registry():
    written = {path.parent for path in SOURCE.glob("studies/*/function.py")}
    assert written == set(map(folder_of, STUDIES.values()))


def test_the_registry_and_the_help_import_nothing_heavy():
    program = "import sys, shocknet.cli.main; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    assert "shocknet.cli.main" in modules.split()
    assert not {"numpy", "pandas", "numba"} & set(modules.split())


@pytest.mark.parametrize("folder", ["ensemble", "report", "results"])
def test_the_shared_tools_speak_of_no_study(folder):
    words = re.compile("|".join([*STUDIES, "burgers", "vulnerab", "power flow"]), re.IGNORECASE)
    files = [path for path in (SOURCE / folder).rglob("*.*") if "__pycache__" not in path.parts]
    # A public name's example has to run some study.
    texts = {path.name: re.sub(r"(?m)^ *>>> .*", "", path.read_text("utf-8")) for path in files}
    found = {name: words.findall(text) for name, text in texts.items()}
    assert {name: said for name, said in found.items() if said} == {}


def test_tests_mirror_the_layout():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("test_*.py")}
    strays = {str(folder) for folder in folders if not (SOURCE / folder).is_dir()}
    assert strays <= {"docs", "promises"}


def assert_keys_match(record, record_type):
    assert record_type.__required_keys__ <= record.keys() <= record_type.__annotations__.keys()
    for key, annotation in get_type_hints(record_type).items():
        for inner in getattr(annotation, "__args__", [annotation]):
            if is_typeddict(inner) and isinstance(record.get(key), dict):
                assert_keys_match(record[key], inner)


@pytest.mark.parametrize(
    "folder", sorted(TESTS.glob("fixtures/results-*/*")), ids=lambda path: path.name
)
def test_a_run_record_is_a_plain_dict_with_the_keys_of_its_type(folder):
    result = sn.load(folder)
    assert type(result.run) is dict
    assert json.loads(json.dumps(result.run)) == result.run
    assert_keys_match(result.run, get_type_hints(type(result))["run"])
