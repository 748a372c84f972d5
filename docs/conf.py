"""Sphinx's settings for `make docs`. The pages are plain Markdown, and read well without it."""

from pygments.lexers.special import TextLexer

import shocknet

project = "shocknet"
release = shocknet.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"shocknet {release}"
html_show_copyright = False
# Smart quotes would turn the two hyphens of a flag into a dash.
smartquotes = False
myst_heading_anchors = 4

default_role = "literal"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_custom_sections = [("Columns", "params_style")]
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"


def setup(app):
    app.add_lexer("csv", TextLexer)
