"""The study, on boards far smaller than the paper's."""

import subprocess
import sys

import numpy as np
import pytest

from extraboard.domain.measures import Measures
from extraboard.planning.markup.solver import objective_value, spread_evenly
from extraboard.study.experiments import instance
from extraboard.study.experiments.findings import findings
from extraboard.study.experiments.instance import TrialInstance, with_one_scenario
from extraboard.study.experiments.judge import Judge, Verdict
from extraboard.study.experiments.trial import Trial, solves_in_a_trial
from tests.support.commands import extraboard
from tests.support.programs import wait_for

BOARDS = (8, 9)
STUDY = ["study", "--divisions", "2", "--horizons", "1", "--paths", "20", "--draws", "2", "--jobs", "1"]
SMALL_STUDY = f"""
from extraboard.cli.main import main
from extraboard.study.experiments import instance
instance.BOARDS = {BOARDS}
main()
"""


@pytest.fixture(scope="module", autouse=True)
def small_boards():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(instance, "BOARDS", BOARDS)
        yield


@pytest.fixture(scope="module")
def problem():
    return TrialInstance(division=2, horizon=0, seed=0).problem(2)


@pytest.fixture(scope="module")
def resumed(tmp_path_factory):
    """A study that was killed after its first trial, with its second cut short, and run again."""
    out = tmp_path_factory.mktemp("study")
    with subprocess.Popen([sys.executable, "-c", SMALL_STUDY, *STUDY, "--out", out]) as process:
        try:
            wait_for(lambda: any(file.read_text().endswith("\n}") for file in out.glob("*/*.json")), 600)
        finally:
            process.kill()
    (first,) = out.glob("*/division-01-*.json")
    (first.parent / first.name.replace("division-01", "division-02")).write_text(first.read_text()[:500])
    written = first.stat().st_mtime_ns
    result = extraboard(*STUDY, "--out", out, "--json").json
    return out, result, first.stat().st_mtime_ns == written


def trials_in(out):
    return [Trial.model_validate_json(file.read_text()) for file in sorted(out.glob("*/*.json"))]


@pytest.mark.slow
def test_a_killed_study_keeps_its_finished_trials_and_runs_the_rest(resumed):
    out, result, first_was_kept = resumed
    assert first_was_kept
    assert len(trials_in(out)) == 2
    assert [row["count"] for row in result["solves"] if row["name"] == "Perfect information, with"] == [4]
    assert extraboard(*STUDY, "--out", out, "--json").json == result


@pytest.mark.slow
def test_the_tables_set_each_result_beside_the_papers(resumed):
    out, result, _ = resumed
    ours = result["gains"][0]["ours"]["cost"]
    for text in (extraboard(*STUDY, "--out", out).out, (out / "results.md").read_text(encoding="utf-8")):
        assert f"{ours['value']:.2f} ± {ours['margin']:.2f} (3.42)" in text
        assert "synthetic" in text


@pytest.mark.slow
def test_foresight_is_never_worse_and_progress_counts_every_solve(resumed):
    for trial in trials_in(resumed[0]):
        foreseen, blind = (
            trial.verdicts[f"with/{plan}"].measures.cost for plan in ("foresight", "same draws")
        )
        assert foreseen <= blind * (1 + max(effort.gap for effort in trial.efforts["with/foresight"])) + 1e-6
        assert sum(map(len, trial.efforts.values())) == solves_in_a_trial(draws=2)


@pytest.mark.slow
def test_a_gain_is_the_mean_of_the_divisions_percentages(resumed):
    def trial(before, after):
        template = trials_in(resumed[0])[0]
        made = {
            plan: Verdict(measures=Measures(cost=figure, cancelled_hours=figure), preference_score=figure)
            for plan, figure in (("without/100", before), ("with/100", after))
        }
        return template.model_copy(update={"verdicts": template.verdicts | made})

    gain = findings([[trial(50, 40), trial(150, 140)], [trial(10, 7), trial(10, 7)]]).gains[0].ours
    assert [each.value for each in gain.values()] == pytest.approx([20, 20, -20])
    assert gain["cost"].margin == pytest.approx(12.706 * 10, abs=0.01)


def test_the_judge_agrees_with_both_objectives_on_the_problems_own_scenario(problem):
    path = np.array([day.scenarios[0] for day in problem.days])
    problem = with_one_scenario(problem, path)
    assignment = spread_evenly(problem).assignment
    judge = Judge(problem, np.tile(path, (2000, 1, 1)), np.random.default_rng(0))
    assert judge.as_the_paper(assignment).measures.cost == pytest.approx(
        objective_value(problem, assignment, "paper")
    )
    assert judge.in_operation(assignment).measures.cost == pytest.approx(
        objective_value(problem, assignment, "operational"), rel=0.01
    )


def test_held_out_days_are_not_those_planned_on(monkeypatch):
    monkeypatch.setattr(instance, "BOARDS", (30,))  # a small division's days repeat by chance
    one = TrialInstance(division=1, horizon=0, seed=0)
    planned = {row.tobytes() for row in one.problem(20).days[1].scenarios}
    assert not any(row.tobytes() in planned for row in one.held_out(200)[:, 1])


def test_without_preferences_all_reserves_are_alike(problem):
    plain = TrialInstance(division=2, horizon=0, seed=0).without_preferences(problem)
    assert len({reserve.absence_probability for reserve in plain.reserves}) == 1
    assert not plain.welfare().any()
