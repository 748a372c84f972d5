"""From a template to one HTML file that needs nothing else."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

from jinja2 import BaseLoader, ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from shocknet._version import __version__
from shocknet.report import wording
from shocknet.report.embed import embed_figure, embed_json, plotting_library

SHARED_SCRIPTS = (
    *("page.js", "chart.js", "globe.js", "base_map.js", "map_layers.js", "map_marks.js"),
    *("map_links.js", "map_ways.js", "map_search.js", "map.js"),
)
_STATIC = PackageLoader("shocknet.report", "static")


def render_page(
    folder: str,
    *,
    run: Mapping[str, object],
    command: str | None,
    data: dict[str, Any] | None = None,
    scripts: Sequence[str] = (),
    **context: Any,
) -> str:
    """Fill the page.html.j2 of the package `folder`, which extends base.html.j2. Write it as UTF-8.

    The template must fill the blocks `disclaimer`, with what its model leaves out, and `credit`.
    `run` is the contents of run.json, and `command` repeats the run. With `data` the page gets
    the plotting library and the shared scripts in its head. `scripts`, from that package or
    from static/, run at its end and find the data in `shocknet.data`.
    """
    libraries = [] if data is None else [*plotting_library(), *map(_static, SHARED_SCRIPTS)]
    page = environment(folder).get_template("page.html.j2")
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
def environment(folder: str | None = None) -> Environment:
    """The shared templates, scripts and styles, and those in the package `folder`.

    The files of a package beside `folder` are found as "PACKAGE/NAME".
    """
    packages = [folder, folder.rpartition(".")[0]] if folder else []
    own = [PackageLoader(package, ".") for package in packages if package]
    loader = ChoiceLoader([*own, PackageLoader("shocknet.report"), _STATIC])
    found = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    static = partial(_static, loader=loader)
    found.globals.update(version=__version__, static=static, figure=embed_figure)
    for name in ("number", "percent", "two_places", "counted", "listed"):
        found.filters[name] = getattr(wording, name)
    return found


def _static(name: str, loader: BaseLoader = _STATIC) -> Markup:
    return Markup(loader.get_source(environment(), name)[0])
