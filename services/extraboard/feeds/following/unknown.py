"""The days that a faulty file leaves unknown, and those that a sound one makes good.

A file that cannot be read does not say which days it was for. They are taken to be those since the last
sound file, and any that turn out to lie between that one and the next.
"""

import datetime as dt

from extraboard.domain.calendar import DAY
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.stretches import Stretches, holds, merge, minus, through
from extraboard.feeds.following.state import SoundSnapshot
from extraboard.feeds.following.visit import Visit

_MOST_OWED = 200


def doubt(visit: Visit, faulty: Delivery, written: dt.date) -> None:
    """Puts it on record, unless it only repeats a fault, which a person may have dismissed."""
    state, first = visit.state, written
    if last := state.sound:
        first = min(max(last.last + DAY, last.written), last.written + DAY, written)
    listed = through(faulty.covers, written) or faulty.covers[:1]
    days, owed = merge([*listed, (first, written)]), state.owed.get(faulty.name, ())
    is_new_cause = state.refusal not in (None, (faulty.name, faulty.fault))
    if visit.ledger.notices or minus(days, owed) or is_new_cause:
        visit.deliver(
            faulty.model_copy(update={"covers": days, "vouches": (), "replaces": (), "whole": False})
        )
    state.owed = dict(list((state.owed | {faulty.name: merge(owed + days)}).items())[-_MOST_OWED:])
    state.refusal, state.fault = (faulty.name, faulty.fault or ""), None


def after_snapshot(visit: Visit, name: str, listed: Stretches, written: dt.date) -> Stretches:
    """The days that a sound snapshot covers: those of its rows, and the unknown ones that it stands for."""
    state, before = visit.state, visit.state.sound
    first, last = (listed[0][0], listed[-1][1]) if listed else (written, written)
    gap = _doubt_gap(visit, name, first)
    mends = [(written, written), *listed_ahead(visit)]
    owed = merge(days for each in state.owed.values() for days in each)
    mended = minus(minus(owed, minus(owed, merge(mends))), gap)
    own = onward(state.owed.pop(name, ()), first)
    sound = SoundSnapshot(name=name, first=first, last=min(last, max(first, written)), written=written)
    is_late = before and sound.last < before.last <= written
    state.sound = before.model_copy(update={"written": written}) if before and is_late else sound
    return _settled(visit, merge([*listed, *mended, *own]))


def after_changes(visit: Visit, name: str, first: dt.date, written: dt.date) -> Stretches:
    """The same for a list of changes. The next list does not repeat what a faulty one had."""
    state = visit.state
    own = state.owed.get(name, ())
    is_mended = bool(own) and (holds(own, written) or (first <= own[-1][1] and _names_vary(visit, name)))
    if is_mended:
        del state.owed[name]
    state.sound = SoundSnapshot(name=name, first=written, last=written, written=written)
    others = merge(days for each in state.owed.values() for days in each)
    return _settled(visit, minus(merge([(written, written), *(own if is_mended else ())]), others))


def take_back(visit: Visit, name: str) -> None:
    """A faulty file was removed. If its one day has a sound file too, it should never have been there."""
    state = visit.state
    if state.sound and state.owed.get(name) == ((state.sound.written,) * 2,):
        days = state.owed.pop(name)
        if not any(holds(each, state.sound.written) for each in state.owed.values()):
            visit.deliver(Delivery(**visit.label(name), covers=days, reason="The faulty file was removed."))
            state.refusal = None


def listed_ahead(visit: Visit) -> Stretches:
    """The days of the last sound sheet, if it was written before them and so could not vouch for them."""
    last = visit.state.sound
    return ((last.first, last.last),) if last and last.first > last.written else ()


def onward(stretches: Stretches, since: dt.date) -> Stretches:
    return merge((max(first, since), last) for first, last in stretches)


def _doubt_gap(visit: Visit, name: str, first: dt.date) -> Stretches:
    state = visit.state
    if not (state.refusal and state.sound):
        return ()
    (faulty, fault), gap = state.refusal, merge([(state.sound.last + DAY, first - DAY)])
    if faulty == name and _names_vary(visit, name):
        return ()  # this is that file, mended
    owed = state.owed.get(faulty, ())
    if days := minus(minus(gap, owed), minus(state.covered, ((state.sound.written,) * 2,))):
        visit.deliver(Delivery(**visit.label(faulty), covers=days, fault=fault), with_rows=False)
        state.owed[faulty] = merge(owed + days)
    return gap


def _names_vary(visit: Visit, name: str) -> bool:
    return visit.state.sound is None or visit.state.sound.name != name


def _settled(visit: Visit, covers: Stretches) -> Stretches:
    state = visit.state
    state.owed = {name: left for name, days in state.owed.items() if (left := minus(days, covers))}
    state.refusal = None
    return covers
