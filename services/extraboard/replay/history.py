"""Plays a division's history, day by day, and resumes where a data folder left off."""

import datetime as dt
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from extraboard.domain.calendar import DAY, cutoff_day, days_between
from extraboard.domain.errors import InputError
from extraboard.domain.workload import day_at
from extraboard.feeds.folder import DivisionFolder
from extraboard.feeds.pins import no_pins
from extraboard.replay import marker
from extraboard.replay.lineups.setup import finishes_before
from extraboard.replay.outcome import HorizonOutcome, outcome_of
from extraboard.replay.script import Script
from extraboard.replay.simulation import Simulation, simulation
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.queries import absence_ids
from extraboard.services.clock.service import closed_through
from extraboard.services.lineups.loading import start_from
from extraboard.services.lineups.queries import first_due

LONGEST_REPLAY_YEARS = 25

Progress = Callable[[float, float], None]


def replay(
    folder: DivisionFolder,
    now: dt.datetime,
    data_dir: Path | None = None,
    kafka: str | None = None,
    progress: Progress | None = None,
    until: dt.date = dt.date.max,
    lineups_from: dt.date | None = None,
) -> list[HorizonOutcome]:
    """Every markup from `first_horizon`, which is always made, to the one that holds the last absence.

    No day after `until` is played, though what has been declared for those days is known.
    Nothing is scored from today on, and a data folder stays at the end of yesterday.
    """
    calendar = folder.settings.calendar
    starts = [absence.start.timestamp() for absence in folder.standing]
    days = [day_at(calendar, pick(starts)) for pick in (min, max) if starts]
    if days and folder.covered:  # a stray row begins no history
        days[0] = max(days[0], folder.covered[0])
    script = Script(folder, calendar.first_horizon, (days[0], days[1]) if days else None)
    today = calendar.day_of(now)
    if days and today <= days[1]:  # vacations ahead do not make the future a run of zeros
        script = Script(folder, calendar.first_horizon, (days[0], today - DAY), today)
    script = replace(script, lineups_from=lineups_from)
    last_day = max([script.first_day, *(min(day, until) for day in days)])
    if last_day - script.first_day > LONGEST_REPLAY_YEARS * 366 * DAY:
        raise InputError(
            f"a replay covers at most {LONGEST_REPLAY_YEARS} years, but first_horizon is "
            f"{calendar.first_horizon} and the last absence is on {last_day}; correct one of them"
        )
    last_kept = max(script.first_day, min(last_day, today - DAY))
    if data_dir is None or last_kept == last_day:
        return _play_through(script, last_day, data_dir, kafka, progress)
    _play_through(script, last_kept, data_dir, kafka, progress)
    with tempfile.TemporaryDirectory(prefix="extraboard-") as scratch:  # for the markups still to come
        ahead = shutil.copytree(data_dir, Path(scratch) / "ahead")
        return _play_through(script, last_day, ahead, kafka, progress)


def _play_through(
    script: Script, last_day: dt.date, data_dir: Path | None, kafka: str | None, progress: Progress | None
) -> list[HorizonOutcome]:
    folder, calendar = script.folder, script.calendar
    ends = calendar.end_of(last_day)
    marked = marker.claim(data_dir, ends) if data_dir else None
    with simulation(data_dir, kafka) as system:
        closed = _closed_through(system, script)
        if closed is None:
            load_history(system, script, script.first_day)
        elif marked and marked.inputs.get(folder.id) != script.fingerprint:
            _catch_up(system, script, closed)
        note_finishes(system, script)
        if data_dir and marked:
            inputs = marked.inputs | {folder.id: script.fingerprint}
            marker.write(data_dir, marker.ReplayStamp(now=max(ends, marked.now), inputs=inputs))

        to_play = days_between(closed + DAY if closed else script.first_day, last_day)
        if progress and to_play:
            system = replace(system, watch=partial(_report, system, script, to_play, progress))
        list(play(system, script, to_play))
        _finish(system, script, max(last_day, closed or last_day))
        horizons = days_between(script.first_horizon, max(last_day, script.first_horizon))
        return [outcome_of(system.engine, folder.id, start) for start in horizons[:: calendar.horizon_days]]


def _report(
    system: Simulation, script: Script, days: list[dt.date], progress: Progress, now: dt.datetime
) -> None:
    """Sending a day takes no time. It is done when its lineup is."""
    with reading(system.engine) as connection:
        due = first_due(Store(connection, script.folder.id, now))
    reached = min(due or dt.date.max, script.calendar.day_of(now))
    progress(min(max((reached - days[0]).days, 0), len(days)), len(days))


def load_history(system: Simulation, script: Script, today: dt.date) -> None:
    now = script.calendar.start_of(today)
    system.send(script.before(today, today), now)
    system.settle(now)


def note_finishes(system: Simulation, script: Script) -> None:
    """No event says when reserves last finished, since a live system keeps its own hours."""
    with system.engine.begin() as connection:
        store = Store(connection, script.folder.id, script.calendar.start_of(script.first_day))
        start_from(store, finishes_before(script.folder, script.first_lineup))


def play(system: Simulation, script: Script, days: list[dt.date]) -> Iterator[dt.date]:
    """The log keeps each day's place, so the services need to catch up only when a markup is due."""
    calendar = script.calendar
    if days:  # a killed replay may have stopped between a cutoff and its markup
        system.settle(calendar.start_of(days[0]))
    for day in days:
        now = calendar.end_of(day)
        # Posted days take their calls at once. Told of the next posting first, they stop at it.
        is_first = day == days[0] or day - DAY == cutoff_day(calendar.next_horizon(day - DAY))
        ahead = script.lineups_due([day + DAY] if is_first else [])
        system.send([*ahead, *script.on(day)], now, tick=("clock", script.folder.id))
        if day == cutoff_day(calendar.next_horizon(day)):
            system.settle(now)
        yield day


def _finish(system: Simulation, script: Script, last_day: dt.date) -> None:
    """Sends what was declared after the last day, and has the evaluator look ahead."""
    now = script.calendar.end_of(last_day)
    system.send(script.after(last_day), now)
    system.settle(now)
    if "console" in system.runners:
        system.send((), now, tick=("evaluator", script.folder.id))
        system.settle(now)


def _closed_through(system: Simulation, script: Script) -> dt.date | None:
    with reading(system.engine) as connection:
        return closed_through(Store(connection, script.folder.id, script.calendar.start_of(script.first_day)))


def _catch_up(system: Simulation, script: Script, closed: dt.date) -> None:
    """The files have changed. What is new in the days already played comes as late corrections."""
    now = script.calendar.end_of(closed)
    system.settle(now)
    with reading(system.engine) as connection:
        gone = absence_ids(connection, script.folder.id) - {notice.id for notice in script.notices}
    if gone:
        raise InputError(
            f"{len(gone):,} absences that this replay has already played are no longer in the folder; "
            "use a new --data-dir to start again"
        )
    # A moment later than the day's own events, so that a correction stands over what it corrects.
    now += dt.timedelta(microseconds=1)
    system.send(script.before(closed + DAY, closed + DAY), now)
    system.send_anew(script.folder.pins or no_pins(script.folder.id), now)
