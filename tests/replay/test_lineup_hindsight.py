"""Leaving out the rows declared after a moment changes nothing that was decided before it."""

import datetime as dt
import random

import pytest

from extraboard.feeds.folder import read_division
from extraboard.planning.lineup.model import minute_of
from extraboard.replay.lineups.declarations import facts_by_day
from extraboard.replay.marker import claim
from extraboard.runtime.database import open_folder
from tests.support.commands import extraboard
from tests.support.console import serving
from tests.support.depot import MONDAY, SUNDAY, TUESDAY, depot, holders, lineups, piece

START = dt.datetime.fromisoformat(f"{SUNDAY}T00:00-04:00")
RESERVES = ("R1", "R2", "R3", "R4")
LAST = "2025-10-29"


def at(hours):
    return (START + dt.timedelta(minutes=round(60 * hours))).isoformat(timespec="minutes")


def history(seed):
    """Rows with their times of declaration. They are moved, said again, withdrawn and brought back."""
    rng, rows = random.Random(seed), []
    for number in range(18):
        is_reserve = number % 5 == 0
        who = {"employee": rng.choice(RESERVES), "role": "reserve"}
        who = who if is_reserve else {"employee": rng.choice(["E1", "E2", "E3", "E4", "E5", ""])}
        start = 24 * rng.randint(1, 3) + rng.uniform(5, 18)
        spans = [(start + shift, start + shift + rng.choice([2.5, 4, 8])) for shift in (0, 1, 24)]
        for declared in sorted(rng.uniform(start - 30, start + 2) for _ in range(rng.choice([1, 2, 4]))):
            times = map(at, rng.choices(spans, [4, 2, 1])[0])
            more = {"run": rng.choice(["7", "8"]), "status": "void" if rng.random() < 0.25 else ""}
            rows.append((at(declared), piece(f"A{number}", *times, declared=at(declared), **who, **more)))
    return rows


def up_to(rows, moment):
    return [row for declared, row in rows if declared <= moment]


@pytest.mark.parametrize("seed", range(6))
def test_the_facts_of_any_moment_are_those_of_a_file_that_ends_there(tmp_path, seed):
    def facts(rows):
        folder = read_division(depot(tmp_path, rows, RESERVES), dt.datetime.now(dt.UTC))
        notices = [*folder.absences, *folder.withdrawals]
        return facts_by_day(folder.settings, notices, (SUNDAY, dt.date(2025, 11, 1)))

    def said(by_day, moment):
        found = {
            day: each.up_to(minute_of(dt.datetime.fromisoformat(moment))) for day, each in by_day.items()
        }
        return {day: each for day, each in found.items() if any(each)}

    rows = history(seed)
    whole = facts([row for _, row in rows])
    for moment in sorted(declared for declared, _ in rows)[5::3]:
        assert said(whole, moment) == said(facts(up_to(rows, moment)), moment) != {}


@pytest.mark.parametrize("method", ["optimized", "rotation"])
@pytest.mark.parametrize("seed", range(2))
def test_the_command_decides_the_same_without_later_rows(tmp_path, method, seed):
    def played(moment):
        folder = depot(tmp_path, up_to(rows, moment), RESERVES, f'lineup.method = "{method}"')
        return lineups(folder, MONDAY, LAST)

    rows = history(seed)
    whole = played(at(500))
    for hours, posted in ((17, 1), (41, 2), (65, 3)):
        assert [day["posted"] for day in played(at(hours))[:posted]] == [d["posted"] for d in whole[:posted]]
    assert any(holders(day["posted"]) for day in whole)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_the_services_decide_as_the_command_does(tmp_path, seed):
    def figures(shifts):
        return [(s["reserve"], s["report"], [(w["absence"], w["start"]) for w in s["work"]]) for s in shifts]

    rows = [row for _, row in history(seed)]
    folder = depot(tmp_path / "depot", rows, RESERVES, 'lineup.method = "rotation"')
    extraboard("replay", folder, "--data-dir", tmp_path / "state")
    now = claim(tmp_path / "state", None).now
    with serving(open_folder(tmp_path / "state"), lambda: now, read_only=True) as console:
        for day in lineups(folder, SUNDAY, LAST):
            served = console.get(f"/api/v1/lineups/{day['date']}", params={"division": "depot"}).json()
            assert figures(served["posted"]) == figures(day["posted"])
            assert figures(served["worked"]) == figures(day["worked"])


def test_work_counts_while_it_stands(tmp_path):
    rows = [
        piece("gone"),
        piece("gone", declared=f"{MONDAY}T04:00", status="void"),
        piece("again", declared="2025-10-25T09:00"),
        piece("again", declared=f"{MONDAY}T04:30"),
        piece("back", day=TUESDAY),
        piece("back", day=TUESDAY, declared=f"{MONDAY}T10:00", status="void"),
        piece("back", day=TUESDAY, declared=f"{MONDAY}T20:00"),
    ]
    monday, tuesday = lineups(depot(tmp_path, rows), MONDAY, TUESDAY)
    assert set(holders(monday["posted"])) == {"gone", "again"} and set(holders(monday["worked"])) == {"again"}
    assert holders(tuesday["posted"]) == {} and tuesday["open_hours"] == 8


@pytest.mark.parametrize("method", ["optimized", "rotation"])
def test_work_that_has_begun_stays_whatever_comes_later(tmp_path, method):
    def begun(rows):
        [day] = lineups(depot(tmp_path, rows, RESERVES, f'lineup.method = "{method}"'))
        works = ((shift["reserve"], work) for shift in day["worked"] for work in shift["work"])
        return {(who, w["absence"], w["start"], w["assigned_at"]) for who, w in works if w["start"] < noon}

    noon = f"{MONDAY}T12:00"
    early = [piece("A"), piece("B", "08:00", "12:00", declared=f"{MONDAY}T06:00")]
    later = [
        piece("B", "08:00", "13:00", declared=f"{MONDAY}T12:01"),
        piece("C", "13:00", "21:00", declared=f"{MONDAY}T12:10"),
    ]
    assert begun(early) == begun(early + later) and len(begun(early)) == 2
