"""What the lineups service keeps."""

import datetime as dt
from typing import Literal, NamedTuple

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.domain.settings import Settings
from extraboard.events.lineups import PinsListed
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.hours import Worked
from extraboard.planning.lineup.model import Part
from extraboard.runtime.jobs import Job, JobQueue
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Shelf

Need = Literal["update", "rewind"]


class LineupsState(Record):
    settings: Settings | None = None
    """As of the last lineup that was due."""
    due: tuple[dt.date, ...] = ()
    """Days whose lineups are due and not yet posted."""
    needs: dict[dt.date, Need] = {}
    """Posted days whose circumstances have changed."""
    next_calls: dict[dt.date, int] = {}
    """For each posted day with calls yet to be taken, the minute of the first."""
    witnessed: int = 0
    """The last minute at which the service was seen to be running live."""
    catching_up_until: int = 0
    """The minute until which, after downtime, it expects the clock to ask for missed lineups."""
    asked_for_markups: bool = False
    drafts: tuple[dt.date, ...] = ()
    """Days whose lineups wait for approval."""
    pins_revision: int = 0
    failed: dict[dt.date, dt.datetime] = {}
    """Days whose lineups could not be made, with when that was last tried."""
    withdrawn: dict[dt.date, int] = {}
    """The last version of each lineup that was posted under a clock that was ahead."""
    finishes: dict[dt.date, dict[str, Worked]] = {}
    """In a replay: stands in for the hours of the day before the first lineup."""


class KeptFacts(Record):
    date: dt.date
    revision: int
    facts: Facts


class KeptBoard(Record):
    """Of a horizon's markup, what lineups need."""

    horizon_start: dt.date
    revision: int
    """The markup's version."""
    length: int
    days: dict[str, str]
    """Each reserve's letters, the most senior first."""
    names: dict[str, str]
    kinds: dict[str, str] = {}


class KeptPins(Record):
    time: dt.datetime
    listed: PinsListed
    at_desk: bool = False


class Original(Record):
    """A day as it was before a late correction, to come back if that is undone."""

    facts: str
    """A digest of them."""
    day: LineupDay


class LastChange(NamedTuple):
    state: str
    """A digest."""
    since: int
    """The lineup's version."""


class KeptDay(Record):
    day: LineupDay
    version: int
    said: str
    """A digest of the last sheet that was sent."""
    original: Original | None = None
    is_draft: bool = False
    marks: dict[str, LastChange] = {}
    """See `basis.py`."""
    cut_off: dict[str, tuple[Part, ...]] = {}
    """By reserve: the work that their sign-off took, to come back if it is corrected."""


class KeptHours(Record):
    date: dt.date
    by_reserve: dict[str, Worked]


class LineupJob(Job):
    post: dt.date | None = None
    """Without a day to post, it works off changes to days that are posted."""


TABLES = sa.MetaData()
DIVISIONS = Shelf(TABLES, "lineups_divisions", LineupsState)
FACTS = Shelf(TABLES, "lineups_facts", KeptFacts)  # by day
BOARDS = Shelf(TABLES, "lineups_boards", KeptBoard)  # by horizon
PINS = Shelf(TABLES, "lineups_pins", KeptPins)  # by a digest of the list's name
DAYS = Shelf(TABLES, "lineups_days", KeptDay)
HOURS = Shelf(TABLES, "lineups_hours", KeptHours)  # by day; apart, as each day needs weeks of them
JOBS = JobQueue(TABLES, "lineups_jobs", LineupJob)


def state_of(store: Store) -> LineupsState:
    return DIVISIONS.get(store) or LineupsState()


def save(store: Store, **changes: object) -> LineupsState:
    state = state_of(store).model_copy(update=changes)
    DIVISIONS.put(store, state)
    return state
