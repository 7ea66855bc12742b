"""Listings with their past: every revision of an absence is in force for as long as it stood."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar, cast

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.listing import ListedAbsence, ListedPiece, Listing, NamedPiece, listings
from extraboard.domain.workload import day_at

OUT_OF_REACH = 2 * DAY.total_seconds()
"""One person's absences that lie further apart have no bearing on each other."""

Listed = TypeVar("Listed", bound=ListedPiece | ListedAbsence)


class Declaration(NamedTuple):
    named: NamedPiece
    until: float = math.inf
    """When it was revised or withdrawn."""


def listings_over_time(
    calendar: Calendar, guarantee_hours: float, declarations: Iterable[Declaration]
) -> dict[dt.date, Listing]:
    """What they say of any minute is what they would say if nothing had been declared after it."""
    rounded = (each._replace(until=_to_the_minute(each.until)) for each in declarations)
    groups = list(_related(each for each in rounded if _since(each) < each.until))
    groups = _namesakes_together(calendar, groups)
    revised = [group for group in groups if any(each.until < math.inf for each in group)]
    others = [each for group in groups if all(each.until == math.inf for each in group) for each in group]
    found: dict[dt.date, list[Listing]] = defaultdict(list)
    for group in (others, *revised):
        for day, listing in _folded(calendar, guarantee_hours, group).items():
            found[day].append(listing)
    return {
        day: Listing(
            pieces=sorted((p for each in own for p in each.pieces), key=lambda p: (p.start, p.key)),
            reserve_absences=sorted(
                (away for each in own for away in each.reserve_absences),
                key=lambda away: (away.start, away.end, away.reserve or ""),
            ),
        )
        for day, own in found.items()
    }


def _to_the_minute(seconds: float) -> float:
    return math.ceil(seconds / 60) * 60 if math.isfinite(seconds) else seconds


def _since(declaration: Declaration) -> float:
    return _to_the_minute(declaration.named.piece.declared)


def _related(declarations: Iterable[Declaration]) -> Iterator[list[Declaration]]:
    """Small groups that can be listed apart, since a revision has its group listed again."""
    by_person: dict[object, list[Declaration]] = defaultdict(list)
    for each in sorted(declarations, key=lambda each: each.named.piece.start):
        piece, absence, _, run, _ = each.named
        by_person[piece.employee or (run or absence,)].append(each)
    for own in by_person.values():
        group, reach = [own[0]], own[0].named.piece.end
        for each in own[1:]:
            if each.named.piece.start > reach + OUT_OF_REACH:
                yield group
                group = []
            group.append(each)
            reach = max(reach, each.named.piece.end)
        yield group


def _namesakes_together(calendar: Calendar, groups: list[list[Declaration]]) -> list[list[Declaration]]:
    """Where two sources use one id on one day, only a listing of both gives them different keys."""
    if len({each.named.source for group in groups for each in group}) < 2:
        return groups
    names = [{(e.named.absence, day_at(calendar, e.named.piece.start)) for e in group} for group in groups]
    uses = Counter(name for own in names for name in own)
    apart, together = [], list[Declaration]()
    for group, own in zip(groups, names, strict=True):
        if any(uses[name] > 1 for name in own):
            together += group
        else:
            apart.append(group)
    return [*apart, together]


def _folded(calendar: Calendar, guarantee_hours: float, group: list[Declaration]) -> dict[dt.date, Listing]:
    """Between two revisions notices only add to each other, so one listing serves for that whole time."""

    def standing_up_to(until: float) -> dict[dt.date, Listing]:
        standing = (each.named for each in group if _since(each) < until <= each.until)
        return listings(calendar, guarantee_hours, standing)

    moments = sorted({math.inf, *(each.until for each in group)})
    known = standing_up_to(moments[0])
    for since, until in pairwise(moments):
        listed, at = standing_up_to(until), dt.datetime.fromtimestamp(since, dt.UTC)
        for day in known.keys() | listed.keys():
            before, after = known.get(day, Listing()), listed.get(day, Listing())
            known[day] = Listing(
                pieces=_followed(before.pieces, after.pieces, at),
                reserve_absences=_followed(before.reserve_absences, after.reserve_absences, at),
            )
    return known


def _followed(before: Sequence[Listed], after: Sequence[Listed], at: dt.datetime) -> list[Listed]:
    """What is said again stays as it was. Any other change counts from `at`, and no sooner."""
    later = [each for each in after if each.declared_at and each.declared_at > at]
    said = [_with(each, declared_at=None) for each in after if not each.declared_at or each.declared_at <= at]
    stood, stands = {_with(each, declared_at=None) for each in before}, set(said)
    followed = [e if e.until or _with(e, declared_at=None) in stands else _with(e, until=at) for e in before]
    return followed + [_with(each, declared_at=at) for each in said if each not in stood] + later


def _with(listed: Listed, **changes: dt.datetime | None) -> Listed:
    return cast(Listed, listed.model_copy(update=changes))
