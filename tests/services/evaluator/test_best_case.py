"""The best case on days that its periods and whole duties fit badly, and what the lineup says of them."""

import datetime as dt
import random

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.workload import ALWAYS_KNOWN, Piece, workloads
from extraboard.events.markups import Line, Schedule
from extraboard.services.absence_ingest.shaping import shape_of
from extraboard.services.evaluator.scoring import realized_days
from tests.support.commands import extraboard
from tests.support.garage import START, at, settings

SETTINGS = settings()


def best_case(spans, reserves, *, known, day=START):
    """Each span is one operator's, in clock hours."""
    instants = [(at(day, start).timestamp(), at(day, end).timestamp()) for start, end in spans]
    pieces = [Piece(*span, ALWAYS_KNOWN if known else span[0], f"E{n}") for n, span in enumerate(instants)]
    shape = shape_of("north", SETTINGS.calendar, day, workloads(SETTINGS.calendar, pieces)[day], 0)
    lines = [Line(reserve=f"R{n}", pattern=None, days="W") for n in range(reserves)]
    schedule = Schedule(assignment={}, lines=lines, preference_score=None, expected=None, expectation=None)
    return realized_days(SETTINGS, schedule, day, [shape])[0]


def test_one_reserve_works_two_known_trippers():
    measures = best_case([(6, 10), (13, 17)], 1, known=True).measures
    assert (measures.cancelled_hours, measures.known_duties, measures.open_hours) == (0, 2, 0)


@pytest.mark.parametrize("seed", range(12))
def test_notice_of_short_work_never_makes_things_worse(seed):
    rng = random.Random(seed)
    starts = [rng.randrange(8, 40) / 2 for _ in range(rng.randint(1, 6))]
    spans, reserves = [(start, start + rng.randrange(8, 15) / 2) for start in starts], rng.randint(0, 3)
    known, sudden = (best_case(spans, reserves, known=known).measures for known in (True, False))
    assert known.cancelled_hours <= sudden.cancelled_hours


@pytest.mark.parametrize("operators", [1, 3])
def test_a_night_over_the_repeated_autumn_hour_needs_no_more_operators(operators):
    score = best_case([(20, 27)] * operators, operators, known=False, day=dt.date(2026, 11, 1) - DAY)
    assert (score.demand.max(), score.measures.cancelled_hours) == (operators, 0)
    assert score.measures.open_hours == 8 * operators


EARLY = "2026-11-01 09:00"
CASES = {
    "known-trippers": ([f"PT1,2026-12-08,06:00,10:00,{EARLY}", f"PT2,2026-12-08,13:00,17:00,{EARLY}"], 0),
    "two-at-once": (["E1,2026-12-08,06:00,06:30,", "E2,2026-12-08,06:00,06:30,"], 0.5),
    "no-rest": (["E1,2026-12-08,18:00,02:00,", "E2,2026-12-09,04:00,12:00,"], 6),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_one_reserves_lineups_leave_uncovered_what_they_cannot_work(case, tmp_path):
    """Tuesday's two pieces. With hindsight and no rules all of them can be worked."""
    rows, least = CASES[case]
    (tmp_path / "division.toml").write_text(
        'name = "G"\ntimezone = "America/Chicago"\nfirst_horizon = 2026-12-06\npatterns = ["Sat-Sun"]\n'
    )
    (tmp_path / "reserves.csv").write_text("id,seniority,current_pattern\nR1,1,Sat-Sun\n")
    lines = ["employee,date,start,end,declared_at", "E9,2026-12-01,06:00,14:00,", *rows]
    (tmp_path / "absences.csv").write_text("\n".join(lines))
    realized = extraboard("replay", tmp_path, "--json").json["markups"][0]["realized"]
    assert realized["cancelled_hours"] == 0
    assert realized["uncovered_hours"] >= least if least else realized["uncovered_hours"] == 0
