"""The manual's Python runs, its commands parse, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from shocknet.cli.main import app

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r"(<!-- not run: .+ -->\n+)?^```(\w*)\n((?s:.*?))^```", re.MULTILINE)


def blocks(page, language):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [code for exempt, kind, code in found if kind == language and not exempt]


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("shocknet ")]


def is_walkthrough(page):
    return page.name.startswith("walkthrough-")


def pages(having=Path.exists):
    chosen = [page for page in PAGES if having(page)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
@pages(lambda page: blocks(page, "python") and not is_walkthrough(page))
def test_python_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), names)
    assert "sn" in names


@pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
@pages(is_walkthrough)
def test_a_walkthrough_prints_what_it_shows(page, tmp_path, monkeypatch, capsys):
    """Each block of Python is followed by a block of text with its output."""
    monkeypatch.chdir(tmp_path)
    names, printed = {}, []
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)
        printed.append(capsys.readouterr().out)
    assert printed == blocks(page, "text")
    pictures = re.findall(r"images/walkthrough-(\w+\.png)", page.read_text(encoding="utf-8"))
    assert sorted(pictures) == sorted(path.name for path in tmp_path.glob("*.png"))


@pages(lambda page: page.parent.name == "docs")
def test_the_manual_needs_no_folder_that_users_lack(page):
    assert "../shared" not in page.read_text(encoding="utf-8")


@pages(commands)
def test_commands_parse(page):
    for words in commands(page):
        command, *_ = app.parse_args(words, exit_on_error=False, print_error=False)
        assert command.__name__ == words[0] or "--help" in words


@pages()
def test_links_lead_to_files_and_headings(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
