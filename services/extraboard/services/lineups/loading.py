"""Between the service's tables and the `Dispatch` that works on them."""

import datetime as dt
from collections.abc import Iterator, Sequence

from extraboard.domain.briefing import GONE, LEAVE, WORK
from extraboard.domain.calendar import DAY, LONGEST_HORIZON
from extraboard.domain.calendar_changes import without_dropped
from extraboard.domain.lineup import LineupSheet
from extraboard.domain.settings import Settings
from extraboard.events.envelope import digest
from extraboard.events.lineups import LineupChanged, LineupDrafted, LineupPublished, LineupVersion
from extraboard.planning.lineup.advice import desk_jobs
from extraboard.planning.lineup.dispatch import DayBoard, Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.hours import SHARED_OVER, Worked
from extraboard.planning.lineup.model import minute_of
from extraboard.planning.lineup.sheets import sheet_of
from extraboard.runtime.service import Store
from extraboard.services.lineups.basis import marked
from extraboard.services.lineups.tables import (
    BOARDS,
    DAYS,
    FACTS,
    HOURS,
    PINS,
    KeptBoard,
    KeptDay,
    KeptHours,
    save,
    state_of,
)


def markup_on(store: Store, date: dt.date) -> KeptBoard | None:
    """After a change of cycle two horizons may share days, and the later one has them."""
    starts = [key for key in BOARDS.keys(store) if str(date - LONGEST_HORIZON) <= key <= str(date)]
    if starts[1:]:
        starts = without_dropped(state_of(store).settings, starts, dt.date.fromisoformat)
    board = BOARDS.get(store, starts[-1]) if starts else None
    return board if board and (date - board.horizon_start).days < board.length else None


def board_on(markup: KeptBoard, date: dt.date) -> DayBoard:
    letters = {reserve: days[(date - markup.horizon_start).days] for reserve, days in markup.days.items()}
    return DayBoard(
        rostered=tuple(reserve for reserve, letter in letters.items() if letter in (WORK, LEAVE)),
        everyone=tuple(reserve for reserve, letter in letters.items() if letter != GONE),
        kinds=markup.kinds,
    )


def load(
    store: Store, settings: Settings, dates: Sequence[dt.date], looking_back: dt.timedelta = 0 * DAY
) -> Dispatch:
    """With all that is needed to decide about those days, and the lineups of those that are posted."""
    near = sorted({date + ahead * DAY for date in dates for ahead in (0, 1)})
    facts = (
        FACTS.between(store, near[0] - looking_back, near[-1]) if looking_back else FACTS.some(store, near)
    )
    hours = HOURS.some(store, {date + k * DAY for date in dates for k in range(-SHARED_OVER.days, 7)})
    lists = [kept.listed for kept in sorted(PINS.all(store), key=lambda kept: (kept.time, kept.listed.name))]
    return Dispatch(
        settings=settings,
        facts={kept.date: kept.facts for kept in facts},
        boards={date: board_on(markup, date) for date in near if (markup := markup_on(store, date))},
        pins=[pin for listed in lists for pin in listed.pins],
        hold_downs=[hold_down for listed in lists for hold_down in listed.hold_downs],
        hours=state_of(store).finishes | {kept.date: kept.by_reserve for kept in hours},
        days={kept.day.lineup.date: kept.day for kept in DAYS.some(store, dates)},
    )


def start_from(store: Store, finishes: dict[dt.date, dict[str, Worked]]) -> None:
    """Once a lineup is made, the finishes that it rests on stay."""
    finishes = {date: own for date, own in finishes.items() if own}
    if finishes != state_of(store).finishes and not HOURS.keys(store):
        save(store, finishes=finishes)


def gist(sheet: LineupSheet, signed_off: list[str], is_draft: bool) -> str:
    return digest(f"{sheet.model_dump_json()} {signed_off} {is_draft}")


def keep(store: Store, dispatch: Dispatch, date: dt.date, **changes: object) -> Iterator[LineupVersion]:
    """Stores a day, and yields its next version if people would see a difference."""
    day, before, markup = dispatch.days[date], DAYS.get(store, date), markup_on(store, date)
    zone, names = dispatch.settings.calendar.zone, markup.names if markup else {}
    sheet = sheet_of(day, dispatch.facts.get(date, Facts()), zone, names)
    signed_off = [shift.reserve for shift in day.lineup.shifts if shift.signed_off is not None]
    kept = before or KeptDay(day=day, version=state_of(store).withdrawn.get(date, 0), said="")
    kept = kept.model_copy(update={"day": day, **changes})
    said = gist(sheet, signed_off, kept.is_draft)
    is_new = said != kept.said
    if is_new:
        marks = marked(day.lineup, kept.marks, kept.version + 1)
        kept = kept.model_copy(update={"version": kept.version + 1, "said": said, "marks": marks})
    DAYS.put(store, kept, date)
    HOURS.put(store, KeptHours(date=date, by_reserve=dispatch.hours[date]), date)
    if kept.is_draft != (was_draft := bool(before and before.is_draft)):
        save(store, drafts=tuple(sorted({*state_of(store).drafts} ^ {date})))
    if is_new:
        kind = (
            LineupDrafted if kept.is_draft else LineupPublished if was_draft or not before else LineupChanged
        )
        jobs = list(desk_jobs(day, zone, minute_of(store.now)))
        yield kind(
            **dict(sheet), division=store.division, version=kept.version, jobs=jobs, signed_off=signed_off
        )
