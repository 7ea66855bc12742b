"""What the evaluator keeps."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.calendar_changes import without_dropped
from extraboard.domain.record import Record
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretches
from extraboard.events.alerts import AlertRaised
from extraboard.events.markups import Schedule
from extraboard.events.scenarios import ScenariosPublished
from extraboard.events.scores import DayScored, HorizonScored, OutlookUpdated
from extraboard.events.shapes import ShapeUpdated
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Shelf

TABLES = sa.MetaData()


class EvaluatorState(Record):
    settings: Settings | None = None
    known_days: Stretches = ()
    first_closed: dt.date | None = None
    last_closed: dt.date | None = None
    silent_days: int = 0
    outlook_is_stale: bool = False
    reviewed_at: dt.datetime | None = None
    looked_ahead_at: dt.datetime | None = None
    shapes_through: int | None = None
    """The highest revision of a shape."""
    lineups_since: dt.datetime | None = None
    """No lineup that was due before this is missed: an upgraded division begins with its next."""
    markup_heard_at: dt.datetime | None = None


class PlannedHorizon(Record):
    """A horizon's latest version. Its schedule holds the earlier versions' days as they were."""

    horizon_start: dt.date
    settings: Settings
    effective_from: dict[int, dt.date]
    """Of each version."""
    schedule: Schedule
    trial: Schedule | None
    absence_rates: tuple[float, ...]
    """By weekday."""
    faults: dict[str, str]
    """Messages, by the kind of alert that they call for."""

    @property
    def version(self) -> int:
        return max(self.effective_from)

    @property
    def dates(self) -> list[dt.date]:
        return self.settings.calendar.days_of(self.horizon_start)

    def version_on(self, day: dt.date) -> int:
        return max((version for version, since in self.effective_from.items() if since <= day), default=1)


class OpenGap(Record):
    """Uncovered work about which no dispatcher has decided."""

    start: dt.datetime | None
    end: dt.datetime | None
    hours: float


class LineupFigures(Record):
    date: dt.date
    revision: int
    """The lineup's version."""
    uncovered_hours: float
    is_draft: bool = False
    open_hours: float = 0
    overtime_hours: float = 0
    cost: float = 0
    shifts: int = 0
    reserves: tuple[str, ...] = ()
    """Those who have a shift."""
    call_ins: int = 0
    gaps: tuple[OpenGap, ...] = ()


class AlertSize(Record):
    hours: float
    """When it was raised, or last got much worse."""
    revision: int = 0


class Alerts(Record):
    open: dict[str, AlertRaised] = {}
    """By cause."""
    raised: int = 0
    sizes: dict[str, AlertSize] = {}


DIVISIONS = Shelf(TABLES, "evaluator_divisions", EvaluatorState, remembers=4)
SHAPES = Shelf(TABLES, "evaluator_shapes", ShapeUpdated, remembers=400)
PLANS = Shelf(TABLES, "evaluator_plans", PlannedHorizon, remembers=24)
DAYS = Shelf(TABLES, "evaluator_days", DayScored, remembers=100)
LINEUPS = Shelf(TABLES, "evaluator_lineups", LineupFigures)
HORIZONS = Shelf(TABLES, "evaluator_horizons", HorizonScored)
SCENARIOS = Shelf(TABLES, "evaluator_scenarios", ScenariosPublished)
OUTLOOKS = Shelf(TABLES, "evaluator_outlooks", OutlookUpdated)
ALERTS = Shelf(TABLES, "evaluator_alerts", Alerts)


def plans_between(
    store: Store, division: EvaluatorState, first: dt.date, last: dt.date
) -> list[PlannedHorizon]:
    """By their first days, without those that a change of cycle has dropped."""
    return without_dropped(
        division.settings, PLANS.between(store, first, last), lambda plan: plan.horizon_start
    )
