"""A holiday's own roster: of those whose patterns work it, the senior have it off first."""

import datetime as dt
from collections.abc import Mapping
from functools import cache

import numpy as np

from extraboard.domain.briefing import WORK, Briefing, Member
from extraboard.planning.evaluation.scoring import Scorer
from extraboard.planning.forecast.sampling import planning_scenarios
from extraboard.planning.markup.briefing import absence_of
from extraboard.planning.recourse.presence import present_by_kind, scattered_luck
from extraboard.planning.recourse.terms import Terms

_SIZES_TRIED = 8


def with_holidays_off(briefing: Briefing, assignment: Mapping[str, str]) -> Briefing:
    """For the days that are not done. A roster by name needs nothing here."""
    released: dict[str, list[dt.date]] = {}
    plain = _releasing(briefing, assignment, released)
    for date, size in plain.own_rosters.items():
        if (index := plain.dates.index(date)) >= plain.days_done and not isinstance(size, tuple):
            in_line = _called_on(plain, assignment, index)
            for member in in_line[_needed(plain, in_line, index) if size is None else size :]:
                released.setdefault(member.id, []).append(date)
    return _releasing(briefing, assignment, released)


def _releasing(
    briefing: Briefing, held: Mapping[str, str], released: Mapping[str, list[dt.date]]
) -> Briefing:
    if not briefing.own_rosters:
        return briefing
    members = tuple(
        m.model_copy(update={"holidays_off": {held[m.id]: tuple(released[m.id])} if m.id in released else {}})
        for m in briefing.members
    )
    return briefing.model_copy(update={"members": members})


def _called_on(briefing: Briefing, assignment: Mapping[str, str], index: int) -> list[Member]:
    """The most junior first, and each kind in proportion to its size."""
    turns = []
    for members in briefing.pick_orders().values():
        due = [m for m in reversed(members) if briefing.days_of(m, assignment.get(m.id))[index] == WORK]
        turns += [((place + 0.5) / len(due), member) for place, member in enumerate(due)]
    return [member for _, member in sorted(turns, key=lambda turn: turn[0])]


def _needed(briefing: Briefing, in_line: list[Member], index: int) -> int:
    """How many of them cost least, in pay and cancelled service. Without a forecast, all."""
    if briefing.forecast is None:
        return len(in_line)
    scorer, kinds = Scorer(Terms.of(briefing.settings)), briefing.settings.kind_names
    scenarios = planning_scenarios(briefing.forecast, briefing.dates[index])
    chances = dict(
        zip((member.id for member in briefing.members), absence_of(briefing)[:, index], strict=True)
    )
    absence = np.array([chances[member.id] for member in in_line])
    places = np.array([kinds.index(member.kind) for member in in_line], dtype=np.int64)
    luck = scattered_luck(len(scenarios), index)

    @cache
    def cost(size: int) -> float:
        rostered = np.bincount(places[:size], minlength=len(kinds))[None]
        present = present_by_kind(absence[:size], places[:size], len(kinds), luck)
        figures = scorer.score_many(scenarios, briefing.known_duties[index], rostered, present)
        return round(float(figures["cost"].mean()), 6)

    # The cost falls and then rises, so a large board's search closes in from a few sizes at a time.
    sizes = range(len(in_line) + 1)
    while (step := len(sizes) // _SIZES_TRIED) > 1:
        best = min(sizes[::step], key=cost)
        sizes = range(max(best - step, sizes.start), min(best + step + 1, sizes.stop))
    return min(sizes, key=cost)
