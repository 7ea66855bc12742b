"""Each day's facts from a folder's notices, with every revision in force for as long as it stood."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from extraboard.domain.calendar import DAY
from extraboard.domain.listing import NamedPiece, listings
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretch
from extraboard.events.absences import AbsenceReported
from extraboard.events.notices import Notice, piece_of
from extraboard.planning.lineup.facts import Fact, Facts
from extraboard.planning.lineup.model import NEVER

_OUT_OF_REACH = 2 * DAY.total_seconds()
"""One person's absences that lie further apart have no bearing on each other."""


class _Statement(NamedTuple):
    named: NamedPiece
    since: int
    until: int
    """Both are minutes. It stood from the one up to the other."""


def facts_by_day(
    settings: Settings, notices: Iterable[Notice], days: Stretch, declared_by: float = math.inf
) -> dict[dt.date, Facts]:
    """What they say of any moment is what they would say if the notices ended there."""
    opens = settings.calendar.start_of(days[0]).timestamp() - _OUT_OF_REACH
    closes = settings.calendar.end_of(days[1]).timestamp() + _OUT_OF_REACH
    near = (
        each
        for each in _statements(notices, declared_by)
        if opens < each.named.piece.end and each.named.piece.start < closes
    )
    found: dict[dt.date, list[Facts]] = defaultdict(list)
    for related in _related(near):
        for day, facts in _folded(settings, related).items():
            found[day].append(facts)
    return {
        day: Facts(
            tuple(sorted((p for facts in own for p in facts.pieces), key=lambda p: (p.start, p.key))),
            tuple(sorted(away for facts in own for away in facts.absences)),
        )
        for day, own in found.items()
        if days[0] <= day <= days[1]
    }


def _statements(notices: Iterable[Notice], declared_by: float) -> Iterator[_Statement]:
    by_id: dict[str, list[tuple[int, float, NamedPiece | None]]] = defaultdict(list)
    for notice in notices:
        if isinstance(notice, AbsenceReported):
            reliefs = None if notice.reliefs is None else tuple(at.timestamp() for at in notice.reliefs)
            report = NamedPiece(piece_of(notice), notice.id, "", notice.run, reliefs)
            declared, named = report.piece.declared, report
        else:
            declared, named = notice.declared_at.timestamp(), None
        if declared <= declared_by:
            by_id[notice.id].append((math.ceil(declared / 60), declared, named))
    for said in by_id.values():
        said.sort(key=lambda each: each[1])
        for (since, _, standing), until in zip(said, [*(each[0] for each in said[1:]), NEVER], strict=True):
            if standing and since < until:
                yield _Statement(standing, since, until)


def _related(statements: Iterable[_Statement]) -> Iterator[list[_Statement]]:
    """Small groups that can be listed apart, since a revision has its group listed again."""
    by_person: dict[object, list[_Statement]] = defaultdict(list)
    for each in sorted(statements, key=lambda each: each.named.piece.start):
        piece, absence, _, run, _ = each.named
        by_person[piece.employee or (run or absence,)].append(each)
    for own in by_person.values():
        group, reach = [own[0]], own[0].named.piece.end
        for each in own[1:]:
            if each.named.piece.start > reach + _OUT_OF_REACH:
                yield group
                group = []
            group.append(each)
            reach = max(reach, each.named.piece.end)
        yield group


def _folded(settings: Settings, group: list[_Statement]) -> dict[dt.date, Facts]:
    """Between two revisions notices only add to each other, so one listing serves for that whole time."""
    moments = sorted({each.until for each in group} - {NEVER})
    known: dict[dt.date, Facts] = {}
    for since, until in zip([0, *moments], [*moments, NEVER], strict=True):
        standing = [each.named for each in group if each.since < until <= each.until]
        listed = listings(settings.calendar, settings.duties.guarantee_hours, standing)
        for day in known.keys() | listed.keys():
            before, after = known.get(day, Facts()), Facts.of(listed[day]) if day in listed else Facts()
            known[day] = Facts(
                _followed(before.pieces, after.pieces, since),
                _followed(before.absences, after.absences, since),
            )
    return known


def _followed(before: Sequence[Fact], after: Sequence[Fact], at: int) -> tuple[Fact, ...]:
    """A fact that is said again stays as it was. Any other change counts from `at`, and no sooner."""
    said = {fact._replace(declared=0) for fact in after if fact.declared <= at}
    stood = {fact._replace(declared=0) for fact in before}
    facts: list[Fact] = []
    for fact in before:
        has_gone = fact.until == NEVER and fact._replace(declared=0) not in said
        facts.append(fact._replace(until=at) if has_gone else fact)
    for fact in after:
        if fact.declared > at or fact._replace(declared=0) not in stood:
            facts.append(fact._replace(declared=max(fact.declared, at)))
    return tuple(facts)
