"""From a template to one HTML file that needs nothing else."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from shocknet._version import __version__
from shocknet.report import wording
from shocknet.report.embed import embed_figure, embed_json, plotting_library

SHARED_SCRIPTS = ("page.js", "chart.js", "map_layers.js", "map_marks.js", "map.js")


def render_page(
    template: str,
    *,
    run: dict[str, Any],
    command: str | None,
    data: dict[str, Any] | None = None,
    scripts: Sequence[str] = (),
    **context: Any,
) -> str:
    """Fill a template from templates/ that extends base.html.j2. Write it as UTF-8.

    `run` is the contents of run.json, and `command` repeats the run. With `data` the page gets
    the plotting library and the shared scripts in its head. `scripts`, from static/, run at its
    end and find the data in `shocknet.data`.
    """
    libraries = [] if data is None else [*plotting_library(), *map(_static, SHARED_SCRIPTS)]
    page = environment().get_template(template)
    text = page.render(
        run=run,
        command=command,
        embedded=None if data is None else embed_json(data),
        libraries=libraries,
        scripts=scripts,
        **context,
    )
    # A file's name can hold bytes that are not text.
    return text.encode("utf-8", "replace").decode("utf-8")


@cache
def environment() -> Environment:
    found = Environment(
        loader=PackageLoader("shocknet.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals.update(version=__version__, static=_static, figure=embed_figure)
    for name in ("number", "percent", "two_places", "counted", "listed"):
        found.filters[name] = getattr(wording, name)
    return found


def _static(name: str) -> Markup:
    return Markup((files("shocknet.report") / "static" / name).read_text(encoding="utf-8"))
