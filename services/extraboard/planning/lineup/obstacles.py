"""Why work stays uncovered: the rule that kept the likeliest reserve from it."""

from collections.abc import Iterator
from typing import NamedTuple

from extraboard.planning.lineup import rules
from extraboard.planning.lineup.model import NEVER, Lineup, Part, Shift, cuts_in

_WORDS = {
    "notice": "It fell open too late for anyone to be given it.",
    "left": "A dispatcher left it uncovered.",
    "people": "Too few reserves: everyone had other work then, or was off duty.",
    "price": "{reserve} could take it, but that would cost more than it saves.",
    "report": "Nobody was free: {reserve} was nearest, but reports later.",
    "release": "Nobody was free: {reserve} was nearest, but was released before it fell open.",
    "unrested": "Nobody was free: {reserve} was nearest, but could not report sooner after the day before "
    "(lineup.min_rest_hours).",
}


class Obstacle(NamedTuple):
    gap: Part
    rule: str
    reserve: str | None
    message: str


def obstacles(lineup: Lineup) -> Iterator[Obstacle]:
    for gap in lineup.gaps():
        reopened = lineup.reopened.get(gap.piece.key, ())
        known = max([gap.piece.declared, *(at for start, end, at in reopened if start <= gap.start < end)])
        if known > gap.start:
            yield Obstacle(gap._replace(end=min(known, gap.end)), "notice", None, _WORDS["notice"])
        if known < gap.end:
            yield _obstacle(lineup, gap._replace(start=max(gap.start, known), assigned=known))


def _obstacle(lineup: Lineup, gap: Part) -> Obstacle:
    """The gap's `assigned` is the first time at which it could have been given out."""
    if lineup.lapsed.get(gap.piece.key) == NEVER:
        return Obstacle(gap, "left", None, _WORDS["left"])
    tries = [found for shift in lineup.shifts if (found := _tried(lineup, shift, gap))]
    if not tries:
        return Obstacle(gap, "people", None, _WORDS["people"])
    *_, reserve, rule, shift = min(tries)
    if rule == "report" and shift.limits.hold_down[0] > gap.start:
        rule = "hold_down"
    if rule == "report" and shift.limits.rested > gap.start:
        return Obstacle(gap, "rest", reserve, _WORDS["unrested"].format(reserve=reserve))
    if rule in _WORDS:
        return Obstacle(gap, rule, reserve, _WORDS[rule].format(reserve=reserve))
    return Obstacle(
        gap, rule, reserve, f"{reserve} came nearest, but with this work {rules.RULES[rule].broken}."
    )


def _tried(lineup: Lineup, shift: Shift, gap: Part) -> tuple[int, int, str, str, Shift] | None:
    """How far the shift is from taking the gap, and the first rule in the way. None if it has other work."""
    beside = [
        p for p in shift.parts if p.piece.key == gap.piece.key and (p.end == gap.start or p.start == gap.end)
    ]
    start, end = min(part.start for part in (gap, *beside)), max(part.end for part in (gap, *beside))
    part = Part(start, end, gap.piece, min([gap.assigned, *(part.assigned for part in beside)]))
    tried = shift.holding(other for other in shift.parts if other not in beside).taking([part])
    broken = list(rules.broken_by(lineup, tried))
    if "overlap" in broken or "away" in broken:
        return None
    contract = shift.terms(lineup.contract)
    if not broken and not _costs_more(lineup, shift, tried, gap):
        return None  # so they had other work while it could still be given out
    excess = max(shift.report - start, 0) + max(tried.release(contract) - shift.report - contract.max_span, 0)
    excess += max(tried.work(contract) - contract.max_work, 0) + ("part" in broken) * contract.min_part
    if excess > end - start + contract.max_span // 2 and not beside:
        return None  # they belong to another time of day
    return excess, len(broken), shift.reserve, broken[0] if broken else "price", shift


def _costs_more(lineup: Lineup, shift: Shift, tried: Shift, gap: Part) -> bool:
    contract = lineup.contract
    cuts = len(cuts_in(tried.parts)) - len(cuts_in(shift.parts))
    price = tried.premium(contract) - shift.premium(contract) + contract.cut_price * max(cuts, 0)
    return price >= contract.uncovered_price * (gap.end - gap.start)
