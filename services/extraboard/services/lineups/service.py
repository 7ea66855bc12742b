"""The handlers of the lineups service."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

from extraboard.events.desk import DispatchRequested
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import PiecesListed, PiecesSettled, PinsListed
from extraboard.events.markups import Markup, MarkupPublished, MarkupRepeated
from extraboard.runtime.jobs import Jobs
from extraboard.runtime.revised import keep_highest
from extraboard.runtime.service import InBulk, Service, Store
from extraboard.services.lineups import calls, desk, loading, pins, posting, reopening
from extraboard.services.lineups.tables import (
    BOARDS,
    HOURS,
    JOBS,
    TABLES,
    KeptBoard,
    state_of,
)


def take_markup(store: Store, event: Event[Markup]) -> Iterator[Data]:
    markup = event.data
    dates, lines = markup.briefing.dates, {line.reserve: line for line in markup.lines}
    in_order = [member.id for member in markup.briefing.by_seniority() if member.id in lines]
    board = KeptBoard(
        horizon_start=markup.horizon_start,
        revision=markup.version,
        length=len(dates),
        days={reserve: lines[reserve].days for reserve in dict.fromkeys([*in_order, *lines])},
        names={line.reserve: line.name for line in markup.lines if line.name},
        kinds={line.reserve: line.kind for line in markup.lines if line.kind},
    )
    before = BOARDS.get(store, markup.horizon_start)
    if not keep_highest(store, BOARDS, [(markup.horizon_start, board)]):
        return
    posted = [kept.date for kept in HOURS.between(store, dates[0], dates[-1])]
    changed = (date for date in posted if before is None or _differs(before, board, date))
    calls.note(store, changed, "update")
    for date in state_of(store).due:
        if date in dates:
            posting.queue(store, date)
    yield from calls.work_off(store)


def _differs(one: KeptBoard, other: KeptBoard, date: dt.date) -> bool:
    if (one.length, one.kinds) != (other.length, other.kinds):
        return True
    return loading.board_on(one, date).rostered != loading.board_on(other, date).rostered


SERVICE = Service(
    name="lineups",
    tables=TABLES,
    migrations=Path(__file__).parent / "migrations",
    handlers={
        PiecesListed: InBulk(calls.take_pieces),
        PiecesSettled: posting.take_due,
        MarkupPublished: take_markup,
        MarkupRepeated: take_markup,
        PinsListed: pins.take_pins,
        DispatchRequested: desk.take_request,
    },
    tick=calls.tick,
    reopen=reopening.reopen,
    jobs=Jobs(JOBS, posting.step, abandon=posting.abandon),
)
