"""An absence that was called in at the desk may come in a feed too, under another id: the call's echo."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from extraboard.domain.records.delivery import BY_HAND
from extraboard.domain.records.revision import Revision
from extraboard.domain.workload import ALWAYS_KNOWN

_MOMENT, _DAY = 1e-3, 86_400
_DESK_LOOKS_AHEAD = 2 * _DAY


class Evidence(IntEnum):
    """That a call and a report are one absence. The strongest first."""

    OPERATOR = 1
    RUN = 2
    TIMES = 3
    LIKELY = 4
    """Too little: both count, and a person is told."""


class Echo(NamedTuple):
    call: Revision
    report: Revision
    evidence: Evidence

    @property
    def is_sure(self) -> bool:
        return self.evidence != Evidence.LIKELY


def echoes_among(
    standing: Sequence[Revision], gone: Sequence[Revision] = (), weakest: Evidence = Evidence.LIKELY
) -> list[Echo]:
    """Without an operator or a run in common, a call has at most one echo, and a report at most one call.

    `gone` are reports that once stood. They have no bearing on how those that stand are paired.
    """
    reports, past = [*standing, *gone], set(gone)
    if not (calls := list(filter(_is_call, reports))):
        return []

    def rank(echo: Echo) -> tuple[object, ...]:
        """Pairs form in the order of sending, so that a later report parts none that is as good."""
        call, report, evidence = echo
        misfit = abs(call.piece().start - report.piece().start) + abs(call.piece().end - report.piece().end)
        sent, gap = max(call.first_sent, report.first_sent), abs(call.known - report.known)
        ids = call.absence, call.content, report.absence, report.content
        return not past.isdisjoint((call, report)), evidence, misfit, sent, gap, ids

    ties = _Ties(standing)
    sure = (e for e in _candidates(calls, reports, _clues) if e.is_sure and e.evidence <= weakest)
    echoes = [echo for echo in sorted(sure, key=rank) if ties.admit(echo)]
    # A near miss may be any report of the day, so it is sought only for the calls that are left.
    if weakest == Evidence.LIKELY and (left := set(calls).difference(echo.call for echo in echoes)):
        likely = (echo for echo in _candidates(left, reports, _utc_days) if not echo.is_sure)
        echoes += [echo for echo in sorted(likely, key=rank) if ties.admit(echo)]
    return echoes


def likely_doubles(standing: Sequence[Revision]) -> list[Echo]:
    return [echo for echo in echoes_among(standing) if not echo.is_sure]


def differ_in_case(call: Revision, report: Revision) -> bool:
    """Of their operators' ids. Everywhere else those are two operators, so a person has to decide."""
    one, other = call.employee or "", report.employee or ""
    return one != other and one.casefold() == other.casefold()


def with_calls_matched(
    standing: Sequence[Revision], gone: Sequence[Revision] = (), weakest: Evidence = Evidence.TIMES
) -> list[Revision]:
    """Both in their order, with each call and its echoes as one operator's, whose overlaps count once.

    An echo counts as known after its call, whatever it says, so that work handed out on the call stays put.
    One without a run takes its call's, unless it is the echo of several runs.
    """
    if not (echoes := echoes_among(standing, gone, weakest)):
        return [*standing, *gone]
    matched, past = {each: each for each in (*standing, *gone)}, set(gone)
    runs = defaultdict(set)
    for call, report, _ in sorted(echoes, key=lambda e: (not past.isdisjoint(e[:2]), not e.report.employee)):
        deciding = [each for each in (call, report) if each not in past] or [call, report]
        names = {name for each in deciding if (name := matched[each].employee)}
        if len(names) > 1:  # two operators on the call's run
            continue
        who = names.pop() if names else f"run {call.run}"
        is_later = report.first_sent >= call.first_sent and call.known != ALWAYS_KNOWN and not call.reserve
        known = max(matched[report].known, call.known + _MOMENT if is_later else 0)
        matched[call] = matched[call]._replace(employee=who)
        matched[report] = matched[report]._replace(employee=who, known=known)
        if call in deciding and not report.run:
            runs[report].add(call.run)
    for report, (run, *others) in runs.items():
        matched[report] = matched[report]._replace(run=None if others else run)
    return [matched[each] for each in (*standing, *gone)]


class _Ties:
    """Who is absent from which run, and when. Times alone never give a run two operators, or the reverse."""

    def __init__(self, standing: Iterable[Revision]) -> None:
        self._ties: dict[Hashable, list[tuple[Hashable, Revision]]] = defaultdict(list)
        for each in standing:
            if each.employee and each.run and not each.reserve:
                self._tie(_absentee(each), _subject(each), each)

    def admit(self, echo: Echo) -> bool:
        """Ties the two, unless the evidence is weak and either is tied to another at that time."""
        subject, absentee = _subject(echo.call), _absentee(echo.report)
        ends = (subject, absentee, echo.call), (absentee, subject, echo.report)
        if echo.evidence > Evidence.RUN and any(self._is_taken(*end) for end in ends):
            return False
        for end in ends:
            self._tie(*end)
        return True

    def _tie(self, one: Hashable, other: Hashable, during: Revision) -> None:
        for day in _utc_days(during):
            self._ties[one, day].append((other, during))

    def _is_taken(self, one: Hashable, other: Hashable, during: Revision) -> bool:
        ties = (tie for day in _utc_days(during) for tie in self._ties.get((one, day), ()))
        return any(rival != other and seconds_shared(during, then) > 0 for rival, then in ties)


def _subject(call: Revision) -> Hashable:
    return ("reserve", call.employee) if call.reserve else ("run", (call.run or "").casefold())


def _absentee(report: Revision) -> Hashable:
    return report.reserve, report.employee or (report.source, report.absence)


def _candidates(
    calls: Iterable[Revision], reports: Iterable[Revision], keys: Callable[[Revision], Iterable[Hashable]]
) -> Iterator[Echo]:
    """Among the reports that overlap a call and share a key with it."""
    by_key = defaultdict(list)
    for report in reports:
        for key in keys(report):
            by_key[key].append(report)
    for call in calls:
        for report in {each for key in keys(call) for each in by_key[key] if seconds_shared(call, each) > 0}:
            evidence = _evidence(call, report) if report.reserve == call.reserve else None
            # Two entries by hand are two absences, unless one tells whose run the other is.
            if evidence and (not _is_call(report) or (evidence == Evidence.RUN and report.employee)):
                yield Echo(call, report, evidence)


def _clues(report: Revision) -> Iterator[Hashable]:
    """A call shares one with any sure echo."""
    yield report.starts, report.ends
    for day in _utc_days(report):
        if report.employee:
            yield "operator", report.employee, day
        if report.run:
            yield "run", report.run.casefold(), day


def _evidence(call: Revision, report: Revision) -> Evidence | None:
    """Of two that overlap."""
    is_same_run = call.run and report.run and call.run.casefold() == report.run.casefold()
    if call.employee and report.employee:
        if call.employee == report.employee:
            return Evidence.OPERATOR
        return Evidence.LIKELY if is_same_run or differ_in_case(call, report) else None
    if call.run and report.run:
        return Evidence.RUN if is_same_run else None
    # Many runs share their times, and somebody's vacation must not swallow another's sick call.
    if report.first_sent < call.known - _DAY:
        return None
    is_leave = call.known < call.piece().start - _DESK_LOOKS_AHEAD
    is_old_news = is_leave or report.planned or (report.dated and report.declared < call.known - _DAY)
    if (call.starts, call.ends) == (report.starts, report.ends):
        return Evidence.LIKELY if is_old_news else Evidence.TIMES
    shorter = min(seconds_shared(call, call), seconds_shared(report, report))
    return Evidence.LIKELY if seconds_shared(call, report) >= shorter / 2 and not is_old_news else None


def _is_call(report: Revision) -> bool:
    """The desk names a reserve who is sick, and the run that a regular operator leaves open."""
    return report.source == BY_HAND and bool(report.employee if report.reserve else report.run)


def _utc_days(report: Revision) -> range:
    return range(int((report.starts or 0) // _DAY), int((report.ends or 0) // _DAY) + 1)


def seconds_shared(one: Revision, other: Revision) -> float:
    return min(one.ends or 0, other.ends or 0) - max(one.starts or 0, other.starts or 0)
