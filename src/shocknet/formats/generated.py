"""Names such as "scale-free:nodes=100000,edges=200000"."""

import inspect
from collections.abc import Callable
from pathlib import Path

from shocknet.errors import InputError
from shocknet.network.generators import scale_free, watts_strogatz
from shocknet.network.network import Network
from shocknet.network.sewer_generator import sewer
from shocknet.network.street_generator import streets

GENERATORS: dict[str, Callable[..., Network]] = {
    "scale-free": scale_free,
    "watts-strogatz": watts_strogatz,
    "sewer": sewer,
    "streets": streets,
}


def is_users_own(text: str) -> bool:
    """A file or folder may well be called "streets", and is then meant, unless it is a result."""
    path = Path(text)
    return text.isalpha() and path.exists() and not (path / "run.json").exists()


def generate(name: str, recipe: str) -> Network:
    generator = GENERATORS[name]
    allowed = list(inspect.signature(generator).parameters)
    settings: dict[str, int] = {}
    for part in filter(str.strip, recipe.split(",")):
        setting, _, value = (word.strip() for word in part.partition("="))
        number = _whole_number(value)
        if setting not in allowed or setting in settings or number is None:
            raise InputError(
                f"{name} cannot take {part!r}. Give whole numbers for {', '.join(allowed)}, "
                f"each once, as in {name}:nodes=5000,seed=1."
            )
        settings[setting] = number
    return generator(**settings)


def _whole_number(text: str) -> int | None:
    try:
        return int(text) if text.isdecimal() else int(float(text)) if float(text) % 1 == 0 else None
    except ValueError:
        return None
