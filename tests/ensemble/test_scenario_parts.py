import numpy as np
import pytest
from ensemble.toy import interrupt_at
from scipy import stats

from shocknet import InputError
from shocknet.ensemble.agreement import agreement_in, agreement_of, tally_agreement, verify
from shocknet.ensemble.blocks import keep_events, keep_worst, kept_table, worst
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.scenario_set import choose_scenarios, scenario_index
from shocknet.ensemble.shares import lead, mean_columns, ranks
from shocknet.ensemble.tally import Tally
from shocknet.report.agreement import Comparison
from shocknet.report.lead import lead_sentence

RANDOM = np.random.default_rng(0)
LEVELS = RANDOM.random((22, 30)) * np.linspace(0.5, 1.5, 30)
OURS, THEIRS = LEVELS > 0.8, LEVELS + RANDOM.normal(0, 0.05, LEVELS.shape) > 0.8


class Levels:
    def __init__(self):
        self.block_size, self.identity = 4, {}

    def run_block(self, start, stop, cancel):
        tally = Tally(stop - start)
        keep_events(tally, start, OURS[start:stop], level=LEVELS[start:stop])
        keep_worst(tally, "worst", start, OURS[start:stop].sum(1), np.arange(start, stop) % 2, 3)
        return tally


def test_events_and_the_worst_survive_an_interruption_and_an_extension(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        Execution(checkpoint=tmp_path, progress=interrupt_at(4)).run(Levels(), 10, "levels")
    Execution(checkpoint=tmp_path).run(Levels(), 10, "levels")
    tally = Execution(checkpoint=tmp_path, workers=2).run(Levels(), 22, "levels")
    events = kept_table(tally, "events", [f"s{k}" for k in range(22)])
    assert events.to_numpy().tolist() == [
        [f"s{k}", at, LEVELS[k, at]] for k, at in np.argwhere(OURS)
    ]
    sizes, found = OURS.sum(axis=1), worst(tally, "worst")
    assert found.scenario.tolist() == [2 * sizes[::2].argmax(), 2 * sizes[1::2].argmax() + 1, -1]
    assert found.size.tolist() == [sizes[::2].max(), sizes[1::2].max(), -1]


def compare(scenario, cancel):
    tally = Tally(1)
    tally_agreement(tally, "level", OURS[[scenario]], THEIRS[[scenario]])
    return tally


def test_agreement_matches_its_definitions_and_may_be_verified_again(tmp_path):
    execution = Execution(checkpoint=tmp_path)
    verify(execution, compare, range(22), {}, "tool")
    found = agreement_in(verify(execution, compare, range(9), {}, "tool"), "level")
    ours, theirs = OURS[:9], THEIRS[:9]
    assert found == agreement_of(ours, theirs)
    assert found.misses == (theirs & ~ours).sum()
    assert found.csi == pytest.approx((ours & theirs).sum() / (ours | theirs).sum())
    assert found.f1 == pytest.approx(stats.hmean([theirs[ours].mean(), ours[theirs].mean()]))
    assert found.spearman == pytest.approx(stats.spearmanr(ours.sum(0), theirs.sum(0)).statistic)


@pytest.mark.parametrize(
    ("ours", "theirs", "warning"),
    [
        (OURS, THEIRS, ""),
        (OURS, THEIRS[:, ::-1], "is poor"),
        (OURS & False, THEIRS, "is poor"),
        (OURS[:1], OURS[:1], "too little"),
        (OURS & False, OURS & False, "too little"),
    ],
)
def test_poor_or_scant_agreement_is_warned_of(ours, theirs, warning):
    comparison = Comparison("Tool", "storm", "node", {"surcharge": agreement_of(ours, theirs)})
    assert [warning in text for text in comparison.warnings()] == [True] * bool(warning)
    assert ("<strong>Yes" in comparison.section()) == (not warning)


def test_a_good_main_agreement_does_not_hide_a_poor_one():
    found = {"surcharge": agreement_of(OURS, THEIRS), "floods": agreement_of(OURS, THEIRS[:, ::-1])}
    section = Comparison("Tool", "storm", "node", found).section()
    assert "<strong>Yes, on surcharge, but poorly on floods.</strong>" in section


def test_a_mean_has_students_interval():
    found = mean_columns("level", LEVELS.sum(0), (LEVELS**2).sum(0), len(LEVELS))
    expected = stats.ttest_1samp(LEVELS, 0).confidence_interval()
    assert np.allclose([found["level_low"], found["level_high"]], expected)


def test_ranks_break_ties_by_the_next_key():
    assert ranks(np.array([1, 5, 5, 1, np.nan]), np.array([0, 1, 2, 0, 9])).tolist() == [
        3,
        2,
        1,
        4,
        5,
    ]


@pytest.mark.parametrize(
    ("counts", "trials", "words"),
    [
        ([500, 100, 0], 1000, "lead is clear"),
        ([500, 490, 100], 1000, "1 other node is within sampling noise"),
        ([2, 0, 0], 10, "too few storms"),
        ([10, 10, 10, 3], 10, "So do 2 other nodes"),
    ],
)
def test_a_lead_is_clear_or_noise(counts, trials, words):
    assert words in lead_sentence(lead(np.array(counts), trials), "node", "storm")


def test_a_table_is_run_whole_and_verified_throughout():
    settings = {"margin": None, "successes": "hits", "until": 2, "verify": 2, "replay": "c"}
    chosen = choose_scenarios(list("abcdefgh"), realizations=3, intensity=None, **settings)
    assert (chosen.count, chosen.until_s, chosen.replay, chosen.verified(8)) == (8, 120, 2, [2, 6])
    assert chosen.warnings[0].endswith("no effect: realizations.")


def test_a_replay_is_never_guessed_among_numbered_scenarios():
    assert [scenario_index(["1", "2"], 1), scenario_index(["a", "b"], "1")] == [0, 1]
    for names, given in [(["1", "2"], 0), (None, "-1"), (None, "x"), (["a"], 1), (None, 1.5)]:
        with pytest.raises(InputError, match="replay is"):
            scenario_index(names, given)
