"""Data, figures and library code as text that is safe inside a page."""

import base64
import io
import json
import math
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from shocknet.errors import ShocknetError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEPT_TYPES = ("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32")
BOKEH_BUNDLES = ("bokeh.min.js", "bokeh-api.min.js")


def embed_json(value: Any) -> Markup:
    """JSON for a script element, which no text in it can end.

    A NumPy array of numbers becomes a flat typed array in the page: of its own type if that is
    small, else Int32Array, Float32Array or, for booleans, Uint8Array. Any other NaN becomes null.
    """
    text = json.dumps(_plain(value), separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", r"\u003c"))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        narrowed = {"b": "uint8", "f": "float32"}.get(value.dtype.kind, "int32")
        kind = value.dtype.name if value.dtype.name in _KEPT_TYPES else narrowed
        stored = value.astype(np.dtype(kind).newbyteorder("<")).tobytes()
        return {"$array": kind, "base64": base64.b64encode(stored).decode()}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [item if isinstance(item, str) else _plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def embed_figure(figure: "Figure", description: str) -> Markup:
    """An img element that holds the figure as SVG."""
    from matplotlib import rc_context

    stream = io.BytesIO()
    # Without a date and random ids, the same figure gives the same bytes.
    with rc_context({"svg.hashsalt": "shocknet"}):
        figure.savefig(stream, format="svg", dpi=160, metadata={"Date": None})
    return Markup('<img class="figure" alt="{}" src="data:image/svg+xml;base64,{}">').format(
        description, base64.b64encode(stream.getvalue()).decode()
    )


def plotting_library() -> list[Markup]:
    """BokehJS, from Bokeh's files. Importing Bokeh itself would take longer than the page."""
    spec = find_spec("bokeh")
    try:
        folder = Path(spec.origin if spec and spec.origin else "").parent / "server/static/js"
        return [Markup((folder / name).read_text(encoding="utf-8")) for name in BOKEH_BUNDLES]
    except FileNotFoundError as error:
        raise ShocknetError(
            'Pages need the package bokeh. Install it with: pip install "bokeh<4"'
        ) from error
