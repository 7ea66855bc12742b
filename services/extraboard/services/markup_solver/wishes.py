"""Turns a dispatcher's request into actions."""

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any

from extraboard.domain.amendments import AmendmentAction
from extraboard.domain.errors import InputError
from extraboard.events.envelope import digest
from extraboard.events.markups import Markup, MarkupPublished
from extraboard.events.triggers import AmendmentRequested
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import versions
from extraboard.services.markup_solver.action_log import ActionLog
from extraboard.services.markup_solver.tables import MarkupJob

Wish = dict[str, Any]
_ROOM_FOR_REASONS = 40_000
"""Characters. Each action repeats the reason, and a markup has to fit in one Kafka record."""


def signed(
    job: MarkupJob, wishes: list[Wish], author: str, reason: str = "", **shared: object
) -> list[AmendmentAction]:
    reason = reason[: _ROOM_FOR_REASONS // max(len(wishes), 1)]
    signature = {"author": author, "time": job.sent_at, "reason": reason, **shared}
    return [
        AmendmentAction.model_validate({"id": digest(f"{job.request} {place}")[:10], **signature, **wish})
        for place, wish in enumerate(wishes)
    ]


def wishes_of(store: Store, asked: AmendmentRequested, seen: Markup, log: ActionLog) -> Iterator[Wish]:
    """In the order in which they apply. `seen` is the markup that their author had in view."""
    offered = seen.briefing.settings.offered
    if asked.revert_to:
        yield _revert(store, asked.revert_to, seen, log)
    for id_ in asked.release:
        yield {"kind": "release", "reserves": [id_], "way_back": way_back(store, id_, seen, log)[1]}
    for id_ in asked.restore:
        reserves, earlier = way_back(store, id_, seen, log)
        yield {"kind": "restore", "reserves": reserves, "way_back": earlier}
    dates = _own_dates(asked)
    kinds = {member.id: member.kind for member in seen.briefing.members}
    offered_to = seen.briefing.settings.offered_to
    pins = {
        id_: offered_to(kinds[id_], pattern) if id_ in kinds else offered(pattern)
        for id_, pattern in asked.pin.items()
    }
    for id_, patterns in asked.forbid.items():
        for pattern in dict.fromkeys(map(offered, patterns)):
            yield {"kind": "forbid", "reserves": [id_], "patterns": [pattern], **dates}
    for id_, pattern in pins.items():
        yield {"kind": "pin", "reserves": [id_], "patterns": [pattern], **dates}
    for pair, patterns in _swaps(asked, seen.assignment):
        for id_, pattern in zip(pair, patterns, strict=True):
            if pattern and id_ in kinds:
                offered_to(kinds[id_], pattern)
        yield {"kind": "swap", "reserves": pair, "patterns": patterns, **dates}
    for pattern, slots in asked.slots.items():
        yield {"kind": "slots", "patterns": [offered(pattern)], "slots": slots}
    if asked.afresh:
        yield {"kind": "afresh"}


def _own_dates(asked: AmendmentRequested) -> Mapping[str, dt.date | bool]:
    if asked.until is None:
        return {}
    if not (asked.pin or asked.forbid or asked.swap):
        raise InputError("only a pin, a ban or a swap can have a last day")
    first = {"first_day": asked.effective_from} if asked.effective_from else {}
    return {"dated": True, "last_day": asked.until, **first}


def _swaps(
    asked: AmendmentRequested, held: Mapping[str, str]
) -> Iterator[tuple[tuple[str, str], tuple[str, ...]]]:
    named = set(asked.pin)
    for pair in asked.swap:
        for id_ in pair:
            if id_ in named:
                raise InputError(f"{id_} is named in two pins or swaps; give each reserve one")
            named.add(id_)
        # Someone with no pattern is refused later, once it is known whether they are on the board at all.
        yield pair, tuple(held.get(id_, "") for id_ in reversed(pair))


def _revert(store: Store, version: int, seen: Markup, log: ActionLog) -> Wish:
    latest = versions.horizon(store, log.start).version
    if version >= latest:
        earlier = f"one before {latest}" if latest > 1 else "an earlier one, and this horizon has none"
        raise InputError(f"version {version} is not one to go back to; it has to be {earlier}")
    # What was published after its author looked is no part of it, and shows as a conflict.
    undone = [id_ for id_, made_in in log.version_of.items() if version < made_in <= seen.version]
    return {"kind": "revert", "version": version, "undoes": undone}


def way_back(store: Store, reserve: str, seen: Markup, log: ActionLog) -> tuple[list[str], dict[str, str]]:
    """Who is in the reserve's last pin, ban or swap, and the patterns that it took from anyone.

    Someone else who has moved again since is left where they are.
    """
    kinds = ("pin", "forbid", "swap")
    last = next((a for a in reversed(log.in_effect) if a.kind in kinds and reserve in a.reserves), None)
    made = versions.version(store, seen, log.version_of[last.id]) if last else None
    if last is None or made is None:
        return [reserve], {}
    if all(change.reserve != reserve for change in made.changes):  # it may only extend an earlier one
        made = _that_placed(store, reserve, seen, log, last) or made
    others = {id_ for action in made.actions for id_ in action.reserves} - set(last.reserves)
    return list(last.reserves), {
        change.reserve: change.before
        for change in made.changes
        if change.before and change.reserve not in others
        if change.reserve == reserve or (change.after and change.after == seen.assignment.get(change.reserve))
    }


def _that_placed(
    store: Store, reserve: str, seen: Markup, log: ActionLog, last: AmendmentAction
) -> MarkupPublished | None:
    """The version whose pin, ban or swap gave the reserve their pattern, if that was never lifted."""
    own = [action for action in log.in_effect if reserve in action.reserves]
    for action in reversed(own[: own.index(last)]):
        made = versions.version(store, seen, log.version_of[action.id])
        if made is None or action.kind in ("release", "restore"):
            break
        if change := next((each for each in made.changes if each.reserve == reserve), None):
            return made if change.after == seen.assignment.get(reserve) else None
    return None
