"""What `status` and the dispatcher's commands take as the present."""

import datetime as dt

import pytest

from extraboard.cli.dispatching import desk
from extraboard.domain.calendar import DAY
from extraboard.events.divisions import RosterUpdated
from extraboard.events.triggers import DraftDiscarded, MarkupDue
from extraboard.runtime import timekeeping
from extraboard.runtime.service import Store
from extraboard.services.lineups import failures
from tests.support.commands import extraboard
from tests.support.garage import DIVISION, START, absence, board


@pytest.fixture
def status(garage, tmp_path, monkeypatch):
    garage.configure().load(days=7).plan()
    monkeypatch.setattr(timekeeping, "machine_time", lambda: garage.now)
    return lambda: extraboard("status", "--json", "--data-dir", tmp_path / "garage").json["divisions"][0]


def test_it_lists_the_alerts_of_the_solver_and_of_lineups(garage, status):
    before = status()["alerts"]
    garage.send(RosterUpdated(division=DIVISION, effective_from=START, reserves=board(6)))
    with garage.engine.begin() as connection:
        list(failures.note(Store(connection, DIVISION, garage.now), START, "out of memory"))
    assert [alert for alert in status()["alerts"] if alert not in before] == [
        "The lineup for Sun, Jan 4 could not be made. The console's alert says why.",
        "Amend the markup for 2026-01-04. No longer on the roster, but still posted: R7.",
    ]


def test_it_goes_by_the_systems_time_while_a_jump_is_held(garage, status):
    keeper = timekeeping.Timekeeper(lambda: garage.now, lambda: 0.0)
    for jump in (dt.timedelta(), 30 * DAY):
        garage.now += jump
        with garage.engine.begin() as connection:
            keeper.keep(connection)
    assert status()["next_horizon"] == "2026-01-18"


def test_an_absence_arrives_at_the_systems_time_as_when_a_restore_takes_it_again(garage, status):
    garage.send(absence("late", START))
    assert dt.datetime.fromisoformat(status()["last_absence"]) == garage.now


def test_a_discarded_draft_for_a_mistyped_year_is_not_the_latest_markup(garage, status, tmp_path):
    def latest():
        with desk(tmp_path / "garage", None, None) as by_default:
            return status()["latest_markup"]["horizon_start"], str(by_default.horizon_start)

    far = {"division": DIVISION, "horizon_start": START + 364 * DAY}
    garage.send(MarkupDue(**far))
    assert latest() == ("2027-01-03", "2027-01-03")
    garage.send(DraftDiscarded(**far, draft=1, author="Ann"))
    assert latest() == ("2026-01-04", "2026-01-04")
