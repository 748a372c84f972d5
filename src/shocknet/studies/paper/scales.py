"""How many networks and realizations each study gets. Imports little, for the command's sake."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

ScaleName = Literal["tiny", "quick", "paper"]

DEFAULT_GRID = "pandapower:case1354pegase"
PAPER_REALIZATIONS = 5000


class Counts(NamedTuple):
    """An ensemble of each kind of model network."""

    nodes: int
    networks: int
    realizations: int
    """Of each network."""


@dataclass(frozen=True)
class LoadStudies:
    """The studies that are repeated at every setting of the sweep."""

    grid_realizations: int
    loads: Counts
    sizes: tuple[Counts, ...]


@dataclass(frozen=True)
class Scale:
    main: LoadStudies
    ranks: Counts
    large: tuple[Counts, ...]
    """The vulnerability distributions beyond the size of `ranks`."""
    sweep: LoadStudies
    pulse_lengths: tuple[float, ...]
    dissipations: tuple[float, ...]


def _sizes(nodes: tuple[int, ...], networks: int, realizations: int) -> tuple[Counts, ...]:
    return tuple(Counts(size, networks, realizations) for size in nodes)


# The paper does not list its sizes, but says that they are below 10,000.
_SIZES = (500, 1000, 2000, 4000, 8000)
_ENDS = (_SIZES[0], _SIZES[-1])

SCALES: dict[str, Scale] = {
    "tiny": Scale(
        main=LoadStudies(20, Counts(200, 3, 3), _sizes((100, 200, 400), 3, 2)),
        ranks=Counts(200, 2, 12),
        large=(Counts(1000, 1, 4),),
        sweep=LoadStudies(4, Counts(200, 2, 1), _sizes((100, 400), 2, 1)),
        pulse_lengths=(0.25, 1),
        dissipations=(0.001, 0.016),
    ),
    "quick": Scale(
        main=LoadStudies(2000, Counts(1254, 20, 10), _sizes(_SIZES, 10, 5)),
        ranks=Counts(1254, 3, 600),
        large=(Counts(10_000, 1, 50), Counts(100_000, 1, 12)),
        sweep=LoadStudies(1000, Counts(1254, 4, 3), _sizes(_ENDS, 4, 2)),
        pulse_lengths=(0.25, 1, 4),
        dissipations=(0.001, 0.004, 0.016),
    ),
    "paper": Scale(
        main=LoadStudies(
            PAPER_REALIZATIONS, Counts(1254, 100, PAPER_REALIZATIONS), _sizes(_SIZES, 100, 100)
        ),
        ranks=Counts(1254, 100, PAPER_REALIZATIONS),
        # The paper gives the networks only. The realizations are those of its finite-size study.
        large=_sizes((10_000, 100_000), 100, 100),
        sweep=LoadStudies(PAPER_REALIZATIONS, Counts(1254, 20, 10), _sizes(_ENDS, 10, 5)),
        pulse_lengths=(0.0625, 0.25, 1, 4),
        dissipations=(0.00025, 0.001, 0.004, 0.016, 0.064),
    ),
}
