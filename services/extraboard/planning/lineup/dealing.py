"""The optimizer through the day: a large-neighborhood search over the work that is not handed out yet."""

from collections.abc import Sequence
from random import Random

from extraboard.domain.lineup import OPEN
from extraboard.planning.lineup.deal import Deal
from extraboard.planning.lineup.handing_out import handed_out
from extraboard.planning.lineup.late_calls import LateCalls
from extraboard.planning.lineup.model import Lineup, Part, Shift, by_run, minutes_of
from extraboard.planning.lineup.standby import Standby

# The search stops on counts, never on time, so that the same input gives the same lineup.
_EFFORT_OF_A_STEP = 30
"""And one more for each shift, which is about how its time grows."""
_POLISH = 450
"""The effort for a call when all the work is covered."""
_EFFORT = 9000
"""The most, when some is not."""
_PATIENCE = 12
"""Steps in a row that cover no more, for each shift with work that could move."""
_MOST_SHIFTS_CLEARED = 3
_MOST_SHIFTS = 64
"""A larger board is searched a sample at a time."""


def deal_again(lineup: Lineup, expected: LateCalls, now: int) -> None:
    contract, chance = lineup.contract, Random(now)
    gaps = lineup.gaps_ahead(now)
    present = [place for place, shift in enumerate(lineup.shifts) if now <= shift.release(contract)]
    for first in range(0, max(len(runs := by_run(gaps)), 1), _MOST_SHIFTS // 4):
        some = [gap for run in runs[first : first + _MOST_SHIFTS // 4] for gap in run]
        places = present if len(present) <= _MOST_SHIFTS else _sample(lineup, present, some, chance)
        to_come = expected.after(now - lineup.opens) * len(places) / max(len(present), 1)
        shifts = [handed_out(lineup.shifts[place], contract, now) for place in places]
        deal = _search(Deal(lineup, shifts, some, now), Standby(lineup, to_come), chance)
        for place, shift in zip(places, deal.shifts, strict=True):
            # Work that comes back to the same reserve has been theirs all along.
            before = {(part[:2], part.piece.key): part for part in lineup.shifts[place].parts}
            lineup.shifts[place] = shift.holding(before.get((p[:2], p.piece.key), p) for p in shift.parts)


def _sample(lineup: Lineup, places: list[int], gaps: Sequence[Part], chance: Random) -> list[int]:
    """The idlest of those whose day touches the gaps, and others by lot."""
    span, shifts = lineup.contract.max_span, lineup.shifts
    near = [
        p
        for p in places
        if any(shifts[p].report < gap.end and gap.start < shifts[p].report + span for gap in gaps)
    ]
    near = [
        p
        for p in near or places
        if not shifts[p].parts
        or shifts[p].parts[-1].state == OPEN
        or minutes_of(shifts[p].parts) < shifts[p].terms(lineup.contract).guarantee
    ]
    chance.shuffle(near)
    near[: 2 * len(near) // 3] = sorted(near[: 2 * len(near) // 3], key=lambda p: minutes_of(shifts[p].parts))
    return sorted(
        near if len(near) <= _MOST_SHIFTS else near[: _MOST_SHIFTS // 2] + near[-_MOST_SHIFTS // 2 :]
    )


def _search(deal: Deal, standby: Standby, chance: Random) -> Deal:
    for run in sorted(by_run(deal.gaps), key=minutes_of, reverse=True):
        deal = deal.covering(run)
    standby.add(standby.supply(shift, load.room) for shift, load in zip(deal.shifts, deal.loads, strict=True))
    standby.reprice()
    cost, in_vain, effort = deal.cost(standby), 0, 0
    while effort < _EFFORT:
        movable = [shift for shift in deal.shifts if any(part.state == OPEN for part in shift.parts)]
        gaps = [gap for gap in deal.gaps if _near(deal, movable, gap)]
        if not movable or (in_vain >= _PATIENCE * len(movable) if gaps else effort >= _POLISH):
            break
        trial = _dealt_again_around(deal, movable, _seed(deal, movable, gaps, chance), chance)
        in_vain, effort = in_vain + 1, effort + _EFFORT_OF_A_STEP + len(deal.shifts)
        if (new := trial.cost(standby)) < cost - 1e-6:
            in_vain *= minutes_of(trial.gaps) >= minutes_of(deal.gaps)
            deal, cost = trial, new
    return deal


def _near(deal: Deal, shifts: list[Shift], gap: Part) -> list[Shift]:
    span = deal.contract.max_span
    return [shift for shift in shifts if shift.report < gap.end and gap.start < shift.report + span]


def _seed(deal: Deal, movable: list[Shift], gaps: list[Part], chance: Random) -> Part:
    """Mostly a gap, or else work that is dear."""
    if gaps and chance.random() < 0.8:
        return chance.choices(gaps, [gap.end - gap.start + 30 for gap in gaps])[0]
    parts = [
        (part, shift.premium(deal.contract))
        for shift in movable
        for part in shift.parts
        if part.state == OPEN
    ]
    return chance.choices(parts, [0.2 + premium + (not part.is_whole) for part, premium in parts])[0][0]


def _dealt_again_around(deal: Deal, movable: list[Shift], seed: Part, chance: Random) -> Deal:
    near = _near(deal, movable, seed)
    cleared = chance.sample(near, min(len(near), chance.randint(1, _MOST_SHIFTS_CLEARED)))
    runs = {
        seed.piece.run,
        *(part.piece.run for shift in cleared for part in shift.parts if part.state == OPEN),
    }
    trial = deal.copy()
    trial.take_back(runs)
    todo = by_run(trial.gaps)
    others = [run for run in todo if run[0].piece.run not in runs]
    todo = [run for run in todo if run[0].piece.run in runs] + chance.sample(others, min(len(others), 2))
    order = chance.random()
    if order < 0.3:
        todo.sort(key=lambda run: -minutes_of(run) * chance.uniform(0.6, 1.4))
    elif order < 0.7:
        chance.shuffle(todo)
        todo.sort(key=lambda run: run[0].piece.run != seed.piece.run)
    else:
        todo = sorted([gap] for run in todo for gap in run)
    for run in todo:
        trial = trial.covering(run, chance if deal.gaps else None)
    return trial
