"""The public names and the studies, as __init__.pyi lists them.

Nothing is imported before its first use, so that `shocknet --help` does not wait for NumPy, pandas
and Numba. Type checkers need import statements, so those are the list: a second could disagree.
"""

import ast
from importlib import import_module
from importlib.resources import files
from typing import Any, NamedTuple


class Study(NamedTuple):
    name: str
    """Of its function and its command, and the `kind` in its run.json."""
    result: str
    """The name of its result's class."""
    package: str


def _read_homes() -> dict[str, str]:
    stub = ast.parse(files("shocknet").joinpath("__init__.pyi").read_text(encoding="utf-8"))
    imports = [line for line in stub.body if isinstance(line, ast.ImportFrom)]
    return {alias.name: str(line.module) for line in imports for alias in line.names}


def _find_studies(homes: dict[str, str]) -> dict[str, Study]:
    first_name: dict[str, str] = {}
    for name, module in homes.items():
        first_name.setdefault(module, name)
    studies = {}
    for module, name in first_name.items():
        package, _, file = module.rpartition(".")
        if package.startswith("shocknet.studies.") and file == "function":
            studies[name] = Study(name, first_name[f"{package}.result"], package)
    return studies


HOMES = _read_homes()
"""The module that defines each public name."""
STUDIES = _find_studies(HOMES)


def public_object(name: str) -> Any:
    return getattr(import_module(HOMES[name]), name)
