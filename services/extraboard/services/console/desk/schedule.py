"""The division's own runs, so that a call needs only a run's name."""

import datetime as dt
from functools import lru_cache

from extraboard.domain.settings import Settings
from extraboard.events.mappings import MappingUpdated
from extraboard.feeds.absences.due_work import DueWork
from extraboard.feeds.portable import unpacked
from extraboard.services.console.division import DivisionView
from extraboard.services.console.mappings import mapping_in_force


def schedule_of(division: DivisionView) -> DueWork | None:
    parts = mapping_in_force(division.store)
    if not any(part.tods for part in parts):
        return None
    return _read(division.settings.model_dump_json(), *(part.model_dump_json() for part in parts))


def runs_on(division: DivisionView, dates: list[dt.date]) -> list[str]:
    tods = schedule.tods if (schedule := schedule_of(division)) else None
    return sorted({run for date in dates for run in tods.running(date)}) if tods else []


@lru_cache(maxsize=16)
def _read(settings: str, *parts: str) -> DueWork:
    """Reading a schedule takes longer than a call may."""
    mapping = [MappingUpdated.model_validate_json(part) for part in parts]
    with unpacked(mapping[0].division, Settings.model_validate_json(settings), mapping) as division:
        return DueWork(division)
