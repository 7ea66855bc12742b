"""After a restore, takes back the lineups that were published since the backup."""

import datetime as dt
from collections.abc import Sequence

from extraboard.domain.errors import NoResult
from extraboard.domain.lineup import LineupSheet
from extraboard.domain.listing import LEARNED_FROM
from extraboard.events.desk import DispatchAnswered
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import LineupChanged, LineupDrafted, LineupPublished, LineupVersion
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.from_sheet import adopt, decided_at
from extraboard.planning.lineup.hours import hours_of
from extraboard.planning.lineup.model import minute_of
from extraboard.runtime.recall import Recall, Recalls
from extraboard.runtime.service import Store
from extraboard.services.lineups import calls, loading
from extraboard.services.lineups.tables import DAYS, KeptDay, save, state_of


def take_version(store: Store, event: Event[LineupVersion], dropped: Sequence[Data]) -> None:
    """The day is played as ever, for all that a sheet leaves out. Where the two differ, the sheet stands."""
    said, state = event.data, state_of(store)
    date, before = said.date, DAYS.get(store, said.date)
    if state.settings is None or not loading.markup_on(store, date):
        raise NoResult("its day has no markup")
    dispatch = loading.load(store, state.settings, [date], dt.timedelta() if before else LEARNED_FROM)
    facts = dispatch.facts.get(date, Facts())
    if before is None:
        dispatch.post(date, minute_of(said.posted_at))
    dispatch.advance(decided_at(said, facts))
    day = dispatch.days[date]
    adopt(day, said, said.signed_off, minute_of(event.time), is_posting=before is None)
    dispatch.hours[date] = hours_of(day.lineup)

    kept = before or KeptDay(day=day, version=0, said="")
    marks = {name: mark._replace(since=min(mark.since, said.version)) for name, mark in kept.marks.items()}
    DAYS.put(store, kept.model_copy(update={"version": said.version - 1, "said": "", "marks": marks}), date)
    is_draft = isinstance(said, LineupDrafted)
    list(loading.keep(store, dispatch, date, is_draft=is_draft))
    stored = DAYS.get(store, date)
    assert stored is not None
    sheet = LineupSheet(**{name: getattr(said, name) for name in LineupSheet.model_fields})
    stored = stored.model_copy(update={"said": loading.gist(sheet, list(said.signed_off), is_draft)})
    DAYS.put(store, stored, date)
    save(store, due=tuple(other for other in state_of(store).due if other != date))
    calls.note_facts(store, stored, facts, facts)
    if dropped and _plan(dropped[-1]) != _plan(said):  # we may have known more than the service did then
        calls.note(store, [date], "update")


def _plan(version: Data) -> object:
    return version.model_dump(include={"shifts", "absent", "uncovered"})


_VERSIONS = Recall(take_version, series=lambda said: said.date)
RECALLS: Recalls = {
    **dict.fromkeys((LineupDrafted, LineupPublished, LineupChanged), _VERSIONS),
    DispatchAnswered: Recall(lambda store, event, dropped: None),
}
