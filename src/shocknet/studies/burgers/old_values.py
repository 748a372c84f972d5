"""What the parameters that came after the first release were, in effect, before they existed."""

from dataclasses import fields
from typing import Any

from shocknet.solvers.burgers.parameters import Model

FIRST_PARAMETERS = (
    *("courant", "hold_steps", "dissipation", "settle", "burn_in", "window", "concurrent"),
    *("overload_factor", "cell_length", "outlets", "measure", "amplitude", "jitter"),
)


def old_model_values() -> dict[str, Any]:
    """Each later parameter's default, or the "old_value" in its field's metadata.

    A parameter needs that metadata if its default changes results, or is decided automatically.
    """
    return {
        field.name: field.metadata.get("old_value", field.default)
        for field in fields(Model)
        if field.name not in FIRST_PARAMETERS
    }
