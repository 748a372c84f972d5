"""Runs storms in the real SWMM, and reports them by the definitions of `flood`."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from shocknet.errors import InputError, ShocknetError
from shocknet.formats.water.swmm_layout import FOOT_M
from shocknet.network.network import Network
from shocknet.solvers.water.hydraulics import Flags, Floats
from shocknet.solvers.water.storms import FLOOD_M3, SURCHARGE_S, Storm
from shocknet.studies.flood import swmm_child
from shocknet.studies.flood.sewer import prepare_sewer
from shocknet.studies.flood.swmm_file import SETTLING_S, SwmmFile

_STATE = "settled.hsf"
_CHECK_EVERY_S = 0.2
_AT_CROWN_M = 1e-4
Check = Callable[[], None] | None


@dataclass(frozen=True, eq=False)
class SwmmOutcome:
    """What SWMM made of one storm. Nodes and links are in the order of the `PreparedSewer`."""

    surcharged: Flags
    flooded: Flags
    above_crown_s: Floats  # 0 for a tank, and for a node with only pumps
    flood_m3: Floats
    peak_depth_m: Floats
    peak_inflow_m3s: Floats
    peak_flow_m3s: Floats  # for each link, in either direction; NaN for a street inlet
    cpu_s: float  # of the routing alone
    continuity_error: float  # the share of the water that SWMM lost, or made if it is negative


def require_swmm() -> None:
    """Raise an InputError if SWMM is not installed. This does not load it."""
    if find_spec("swmm") is None or find_spec("swmm.toolkit") is None:
        raise InputError(
            "A check in SWMM needs the package swmm-toolkit. "
            'Install it with: pip install "shocknet[swmm]"'
        )


class Swmm:
    """A sewer in SWMM, with its base flow settled there once. Threads may share it.

    `check` is called several times a second while SWMM runs. If it raises, SWMM is stopped.

    >>> import shocknet as sn
    >>> storm = Storm(np.array([49]), np.array([0.0]), np.array([1800.0]), np.array([2.0]))
    >>> bool(Swmm(sn.read("sewer:nodes=50")).run(storm, 3600).flooded[49])
    True
    """

    def __init__(self, network: Network, check: Check = None) -> None:
        require_swmm()
        sewer = prepare_sewer(network)
        self._kind, self._crown_m = sewer.node_kind, sewer.crown_m - sewer.invert_m
        # SWMM does not time a tank's surcharge, and takes a node with only pumps as always full.
        links = sewer.model.links
        piped = np.r_[links.source, links.target][np.tile(sewer.link_height_m > 0, 2)]
        self._timed = np.isin(np.arange(len(self._kind)), piped) & (self._kind != "storage")
        self._file = SwmmFile(network)
        self._state = b""
        if self._file.needs_settling:
            text = self._file.text(None, 0, settling_s=SETTLING_S, files=f"SAVE HOTSTART {_STATE}")
            answer, state = _run(text, b"", check)
            self._state = self._with_initial_depths(state, list(answer["nodes"]))

    def _with_initial_depths(self, state: bytes, names: list[str]) -> bytes:
        """A storm starts from the settled depth or the initial one, whichever is greater."""
        # After its header, a hot start file has single floats: for each node its depth in feet,
        # its inflow, and for a tank one more. Then come three for each link.
        widths = [2 + (name in self._file.tanks) for name in names]
        start = len(state) - 4 * (sum(widths) + 3 * sum(map(bool, self._file.link_names)))
        values = np.frombuffer(state, np.float32, offset=start).copy()
        for name, at in zip(names, np.cumsum(widths) - widths, strict=True):
            values[at] = max(values[at], self._file.initial_depth_m.get(name, 0.0) / FOOT_M)
        return state[:start] + values.tobytes()

    def run(
        self, storm: Storm, until_s: float, step_s: float | None = None, check: Check = None
    ) -> SwmmOutcome:
        """Route a storm by the dynamic wave, at a variable step of up to 5 s or a fixed `step_s`.

        Raises:
            ShocknetError: SWMM refused the file or failed. The message quotes it.
        """
        file, files = self._file, f"USE HOTSTART {_STATE}" if self._state else ""
        answer, _ = _run(file.text(storm, until_s, step_s=step_s, files=files), self._state, check)
        factor = file.conventions.factor
        hours, volume, depth, inflow = np.array([answer["nodes"][n] for n in file.node_names]).T
        flow = [answer["links"][name][0] if name else np.nan for name in file.link_names]
        count, inner = len(self._kind), self._kind != "outfall"
        above_s, flood_m3 = hours[:count] * 3600, volume[:count] * factor("volume_m3")
        above_s[~self._timed] = 0.0
        depth = depth[:count] * factor("depth_m")
        above = np.where(self._timed, above_s > SURCHARGE_S, depth > self._crown_m - _AT_CROWN_M)
        flooded = inner & (flood_m3 > FLOOD_M3)
        return SwmmOutcome(
            surcharged=flooded | (inner & above & (self._crown_m > 0)),
            flooded=flooded,
            above_crown_s=above_s,
            flood_m3=flood_m3,
            peak_depth_m=depth,
            peak_inflow_m3s=np.bincount(file.node_of, inflow * factor("flow_m3s")).astype(float),
            peak_flow_m3s=np.abs(flow) * factor("flow_m3s"),
            cpu_s=answer["cpu_s"],
            continuity_error=answer["continuity_percent"] / 100,
        )


def _run(text: str, state: bytes, check: Check) -> tuple[dict[str, Any], bytes]:
    """SWMM's answer, and the state that it saved if the file asks for that."""
    # `-P` keeps this folder off the child's path, and the child looks for SWMM where we do.
    command = [sys.executable, "-P", swmm_child.__file__]
    paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path if path)
    environment = os.environ | {"PYTHONPATH": paths, "OMP_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory(prefix="shocknet-swmm-") as name:
        folder = Path(name)
        (folder / swmm_child.INPUT).write_text(text, encoding="utf-8")
        (folder / _STATE).write_bytes(state)
        quiet = subprocess.DEVNULL
        with (folder / "errors.txt").open("wb") as errors:
            child = subprocess.Popen(
                command, cwd=folder, env=environment, stdin=quiet, stdout=quiet, stderr=errors
            )
        try:
            _wait(child, check)
        finally:
            child.kill()
            child.wait()
        if child.returncode:
            raise ShocknetError(f"SWMM could not run this sewer. {_complaint(folder, child)}")
        return json.loads((folder / swmm_child.ANSWER).read_text()), (folder / _STATE).read_bytes()


def _wait(child: subprocess.Popen[bytes], check: Check) -> None:
    while child.returncode is None:
        if check is not None:
            check()
        with suppress(subprocess.TimeoutExpired):
            child.wait(_CHECK_EVERY_S)


def _complaint(folder: Path, child: subprocess.Popen[bytes]) -> str:
    report = folder / swmm_child.REPORT
    text = report.read_text("utf-8", "replace") if report.exists() else ""
    # An error in the input is followed by the line at fault.
    found = [" ".join(error.split()) for error in re.findall(r"ERROR \d+.*(?::\s*\n.*)?", text)]
    last = (folder / "errors.txt").read_text("utf-8", "replace").strip().splitlines()[-1:]
    said = " ".join(found[:3] or last)
    return f"It says: {said}" if said else f"It ended with status {child.returncode}."
