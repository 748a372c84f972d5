"""The paper's model says what it cannot tell, and names the command that can."""

import pytest

import shocknet as sn
from shocknet.cli.main import run

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
QUICK = "--dissipation 0.05 --burn-in 20 --window 10 --realizations 2 --workers 1"
FLAGS = {
    "assess": QUICK,
    "cascade": QUICK,
    "reinforce": f"{QUICK} --budget 1 --action outlet --search-realizations 4",
}


@pytest.mark.parametrize("command", ["inspect", *FLAGS])
@pytest.mark.parametrize(("network", "better"), [("sewer", "flood"), ("streets", "traffic")])
def test_the_command_that_suits_the_file_is_named(command, network, better, tmp_path, capsys):
    flags = [*FLAGS[command].split(), "--out", str(tmp_path)] if command in FLAGS else []
    assert run([command, f"{network}:nodes=50", *flags]) == 0
    assert f"`shocknet {better}`" in "".join(capsys.readouterr())


def test_a_bare_graph_gets_no_such_note_and_its_page_no_false_advice(tmp_path):
    result = sn.assess(sn.scale_free(30), realizations=2, method="estimate")
    assert not any("shocknet flood" in note or "shocknet traffic" in note for note in result.notes)
    result.save(tmp_path)
    page = " ".join((tmp_path / "report.html").read_text("utf-8").split())
    assert "look first" not in page
    assert "does not predict real overloads" in page
