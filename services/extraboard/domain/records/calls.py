"""A call at the desk may name no operator. A feed that then reports its run means the same absence."""

from collections import defaultdict
from collections.abc import Sequence

from extraboard.domain.records.delivery import BY_HAND
from extraboard.domain.records.revision import Revision

_MOMENT = 1e-3


def with_calls_matched(reports: Sequence[Revision]) -> list[Revision]:
    """In their order, with each such call and its echoes as one operator's, whose overlaps count once.

    An echo counts as known after its call, whatever it says, so that work handed out on the call stays put.
    """
    matched, by_run = list(reports), defaultdict(list)
    calls = [place for place, each in enumerate(reports) if _is_nameless_call(each)]
    for place, each in enumerate(reports if calls else ()):
        if each.run and not each.reserve and not _is_nameless_call(each):
            by_run[each.run.casefold()].append(place)
    for place in calls:
        call = reports[place]
        echoes = [at for at in by_run[(call.run or "").casefold()] if _overlap(call, reports[at]) > 0]
        if not echoes:
            continue
        closest = max((reports[at] for at in echoes), key=lambda e: (e.stands, _overlap(call, e), e.content))
        who = closest.employee or f"run {closest.run}"
        matched[place] = call._replace(employee=who)
        for at in (at for at in echoes if reports[at].employee == closest.employee):
            since = call.known + _MOMENT if reports[at].first_sent >= call.first_sent else 0
            matched[at] = matched[at]._replace(employee=who, known=max(matched[at].known, since))
    return matched


def _is_nameless_call(report: Revision) -> bool:
    return report.source == BY_HAND and bool(report.run) and not (report.employee or report.reserve)


def _overlap(one: Revision, other: Revision) -> float:
    return min(one.ends or 0, other.ends or 0) - max(one.starts or 0, other.starts or 0)
