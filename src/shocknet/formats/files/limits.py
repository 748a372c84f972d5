"""Limits on input, far above real networks, so that a damaged file fails before it fills memory."""

from shocknet.errors import InputError

MOST_BYTES = 2 * 1024**3
"""Of one file, after decompression."""
MOST_EXPANSION = 200
"""How many times its own size a compressed file may grow, beyond `FREE_BYTES`."""
FREE_BYTES = 32 * 1024**2
MOST_NESTING = 64
MOST_COLUMNS = 2000
MOST_CELL_CHARACTERS = 16 * 1024**2
FREE_NODES = 1_000_000
"""A header may declare this many nodes, and one more for each byte of its file."""
MOST_CELLS = 500_000_000


def check_size(label: str, size: int, packed_size: int | None = None) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{label} holds more than the limit of {MOST_BYTES / 1024**3:g} GiB. "
            "Remove columns that are not needed, or cut out a region."
        )
    if packed_size is not None and size > FREE_BYTES + MOST_EXPANSION * packed_size:
        raise InputError(
            f"{label} unpacks to more than the limit of {MOST_EXPANSION} times its size. "
            "If you trust it, unpack it first."
        )


def check_count(label: str, count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(
            f"{label} has more than the limit of {most:,} {what}. Check that the file is intact."
        )
