"""What holds of any lineup, on seeded random days."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import cache
from random import Random

import pytest
from pydantic import TypeAdapter

from extraboard.planning.lineup import rotation
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.dispatch import Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.times import posting_minute
from tests.support.lineup.audit import faults
from tests.support.lineup.depot import sheet
from tests.support.lineup.random_depots import random_depot

SEEDS = range(42)


@cache
def played(seed):
    return random_depot(seed).play()


@pytest.mark.parametrize("seed", SEEDS)
def test_lineups_pass_the_audit(seed):
    assert faults(random_depot(seed), *played(seed)) == []


@pytest.mark.slow
def test_many_more_lineups_pass_the_audit():
    depots = {seed: random_depot(seed) for seed in range(len(SEEDS), 130)}
    assert {seed: found for seed, depot in depots.items() if (found := faults(depot, *depot.play()))} == {}


def test_the_random_days_hold_all_that_the_audit_looks_at():
    sheets = [sheet for seed in SEEDS for sheet in played(seed)[1].values()]
    lines = [line for sheet in sheets for line in sheet.shifts]
    assert {work.state for line in lines for work in line.work} == {"open", "posted", "pinned"}
    assert any(line.call_in for line in lines) and any(line.open_duty for line in lines)
    assert any(sheet.cuts for sheet in sheets) and any(sheet.absent for sheet in sheets)
    in_the_way = {gap.rule for sheet in sheets for gap in sheet.uncovered}
    assert in_the_way >= {"people", "notice", "rest", "span", "work", "week", "transfer", "hold_down"}


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_the_order_of_the_rows_does_not_matter(seed):
    depot = random_depot(seed)
    Random(seed).shuffle(depot.rows)
    assert depot.play() == played(seed)


def test_the_rotation_leaves_out_only_offers_that_would_fail(monkeypatch):
    seeds = [seed for seed in SEEDS if random_depot(seed).settings.lineup.method == "rotation"]
    quick = [played(seed) for seed in seeds]
    monkeypatch.setattr(rotation._Turns, "may_take", lambda turns, gaps: True)
    assert seeds and [random_depot(seed).play() for seed in seeds] == quick


def test_another_process_makes_the_same_lineups():
    code = "from tests.support.lineup.random_depots import *; print([random_depot(s).play() for s in (2, 3)])"
    environment = os.environ | {"PYTHONHASHSEED": "4711"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == str([played(seed) for seed in (2, 3)]), done.stderr


@pytest.mark.parametrize("seed", SEEDS[:18])
def test_nothing_is_decided_from_what_is_declared_later(seed):
    depot = random_depot(seed, days=3)
    moment = posting_minute(depot.settings, depot.dates[1]) + Random(seed).randrange(36 * 60)
    depot.dates = [date for date in depot.dates if posting_minute(depot.settings, date) <= moment]
    known = replace(
        depot,
        rows=[row for row in depot.rows if row.piece.declared <= 60 * moment],
        changes=[change for change in depot.changes if change[0] <= 60 * moment],
    )
    assert known.play(until=moment) == depot.play(until=moment)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_day_goes_on_from_json_as_it_would_have(seed):
    depot = random_depot(seed, days=1)
    (date,), dispatch, stored = depot.dates, depot.dispatch(), TypeAdapter(tuple[LineupDay, Facts])
    due = posting_minute(depot.settings, date)
    dispatch.post(date, due)
    dispatch.advance(due + 18 * 60)
    day, facts = stored.validate_json(stored.dump_json((dispatch.days[date], dispatch.facts[date])))
    assert (day, facts) == (dispatch.days[date], dispatch.facts[date])
    again = Dispatch(depot.settings, dispatch.facts, dispatch.boards, depot.pins, depot.hold_downs)
    again.days[date] = day
    again.advance(due + 72 * 60)
    assert sheet(again, day) == depot.play()[1][date]
