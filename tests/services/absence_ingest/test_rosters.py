"""The roster has a history like the absences'."""

from dataclasses import replace

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.events.divisions import RosterUpdated
from extraboard.feeds.records import corrections
from extraboard.feeds.records.history import roster_in_force
from extraboard.services.absence_ingest.tables import REGISTER
from extraboard.services.clock.service import ROSTERS
from tests.support.garage import DIVISION, START, board
from tests.support.office import CALENDAR, Office

TODAY = START + 10 * DAY


@pytest.fixture
def office(engine):
    return Office(engine, "absence-ingest", "clock")


def roster_of(size):
    return "id\n" + "".join(f"R{n}\n" for n in range(size))


def size(office, day=TODAY):
    """As another service has it."""
    with office.store() as store:
        return len(ROSTERS.in_force(store, day).edition.reserves)


def confirm(office, held):
    with office.store() as store:
        rosters = REGISTER.rosters(store)
    return office.post(corrections.confirm_roster(DIVISION, office.signature(), rosters, held, CALENDAR))


def test_rosters_are_undone_in_any_order(office):
    two, three = (office.upload(f"{n}.csv", roster_of(n), kind="reserves") for n in (2, 3))
    assert dict(office.record(three).counts) == {"new": 1, "changed": 0, "unchanged": 2, "withdrawn": 0}
    undone = office.undo(two)
    assert size(office) == 3
    office.undo(three)
    assert size(office) == 7
    office.undo(undone)
    with office.store() as store:
        assert (size(office), roster_in_force(REGISTER, store, TODAY).delivery.name) == (2, "2.csv")


def test_a_roster_for_a_later_day_is_undone_too(office):
    ahead = RosterUpdated(division=DIVISION, effective_from=TODAY + 9 * DAY, reserves=board(2))
    office.undo(office.post(office.batch(ahead)))
    assert size(office, ahead.effective_from) == 7


def test_a_roster_that_comes_again_after_the_inbox_has_forgotten_it_stays_overtaken(office):
    (old,) = office.read("old.csv", roster_of(2), kind="reserves").events
    office.post([old])
    office.upload("new.csv", roster_of(3), kind="reserves")
    office.post([replace(old, id="forgotten", time=office.later())])
    assert size(office) == 3


@pytest.mark.parametrize(("answer", "left"), [("confirm", 0), ("undo", 7), ("another", 2)])
def test_an_empty_roster_from_the_api_waits_for_a_person(office, answer, left):
    held = office.post(office.batch(RosterUpdated(division=DIVISION, effective_from=TODAY, reserves=())))
    assert size(office) == 7 and "is held" in office.alerts()[0]
    if answer == "confirm":
        confirm(office, held)
    elif answer == "undo":
        office.undo(held)
    else:
        office.upload("new.csv", roster_of(2), kind="reserves")
    assert (size(office), office.alerts()) == (left, [])


def test_a_held_roster_is_confirmed_again_after_an_undo_but_not_once_it_is_overtaken(office):
    held = office.post(office.batch(RosterUpdated(division=DIVISION, effective_from=TODAY, reserves=())))
    office.undo(confirm(office, held))
    assert size(office) == 7
    again = confirm(office, held)
    assert size(office) == 0
    office.undo(again)
    office.upload("new.csv", roster_of(2), kind="reserves")
    with pytest.raises(InputError, match="not a roster that waits"):
        confirm(office, held)
