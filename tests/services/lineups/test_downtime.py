"""Lineups that are made up for after downtime."""

from extraboard.domain.calendar import DAY
from extraboard.events.lineups import LineupPublished
from extraboard.runtime.database import open_folder
from tests.services.lineups.test_lineups import EVE, MONDAY, planned
from tests.support.garage import START, Garage, absence, at


def posted_for_monday(folder, *later_calls):
    """The system is down from Sunday noon, before Monday's posting, until Monday noon."""
    garage = planned(Garage(open_folder(folder, durable=False)))
    known = [(START, 14, 19), (MONDAY, 6, 14)]
    garage.send(*(absence(f"{n} {day}", day, *hours, declared_at=garage.now) for day, *hours in known for n in range(3)))
    garage.tick(at(EVE, 16))
    garage.tick(at(START, 12))
    garage.now = at(START + DAY, 12)
    garage.send(*later_calls)
    garage.tick(garage.now)
    posted = garage.last(LineupPublished, date=MONDAY)
    garage.engine.dispose()
    return posted.posted_at, posted.shifts


def test_the_first_missed_posting_knows_of_no_call_that_came_later(tmp_path):
    calls = [absence(f"c{n}", START, 19, 23.5, employee=f"L{n}", declared_at=at(START, 17)) for n in range(3)]
    assert posted_for_monday(tmp_path / "calls", *calls) == posted_for_monday(tmp_path / "none")
