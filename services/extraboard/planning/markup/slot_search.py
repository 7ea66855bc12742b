"""A tabu search over how many slots each pattern has. The pick that follows from the slots is the plan."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.master import changes
from extraboard.planning.markup.objective import BIG_M
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.seniority import pick_order
from extraboard.planning.recourse.simplex import Floats, Ints

_MOST_STEPS = 120
_PATIENCE = 25
"""Steps without a better plan."""
_MOST_MOVES_TIMES_RESERVES = 50_000
_MOVES_PAIRED, _PAIRS_TRIED = 300, 200


def picks(
    constraints: Constraints, slots: Ints, *, ahead: bool = False, waiting: bool = False
) -> tuple[Ints, Ints]:
    """For each row of `slots`: the plan, and how many in it hold a pattern that a senior may claim.

    Pins take their slots first. Then each in turn takes their favorite open pattern that has a slot left,
    or of equal favorites the one that they hold, or the emptiest. Someone who finds none overfills one.
    Looking `ahead`, they also overfill one if to settle for less would leave a junior no pattern in turn.
    With `waiting`, someone who is down to the patterns that they like least, all alike, takes theirs last.
    """
    problem, seniority = constraints.problem, constraints.seniority
    plans, each = np.zeros((len(slots), len(problem.reserves)), dtype=np.int64), np.arange(len(slots))
    left, claimed, out_of_turn = slots.copy(), np.zeros(slots.shape, dtype=bool), np.zeros_like(each)
    keeps = changes(problem) == 0
    span = 2 * (int(np.abs(slots).max(initial=0)) + len(problem.reserves)) + 1
    order = sorted(pick_order(problem), key=lambda place: problem.reserves[place].pinned is None)
    waited = []
    for turn, place in enumerate(order):
        in_turn = ~claimed
        if ahead and seniority:
            unclaimed = ~(claimed[:, None] | seniority.prefers[place])
            in_turn &= (unclaimed @ constraints.open[order[turn + 1 :]].T).all(axis=2)
        scores = np.array(problem.reserves[place].scores)
        ranks, size = 2 * (scores[:, None] > scores).sum(axis=1) + keeps[place], 2 * len(scores)
        merit = left + span * (ranks + size * ((left > 0) + 2 * in_turn + 4 * constraints.open[place]))
        plans[:, place] = chosen = merit.argmax(axis=1)
        now = each
        if (
            waiting
            and keeps[place].all()
            and (least := _least_liked(scores, constraints.open[place])).sum() > 1
        ):
            now, later = np.flatnonzero(~least[chosen]), np.flatnonzero(least[chosen])
            waited.append((place, later, least, claimed[later]))
        left[now, chosen[now]] -= 1
        if seniority and not seniority.exempt[place]:
            out_of_turn[now] += claimed[now, chosen[now]]
            claimed |= seniority.prefers[place, chosen]
    for place, later, least, gone in waited:
        plans[later, place] = chosen = (left[later] + span * (~gone + 2 * least)).argmax(axis=1)
        left[later, chosen] -= 1
        out_of_turn[later] += gone[np.arange(len(later)), chosen]
    return plans, out_of_turn


def _least_liked(scores: Floats, open_to: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.asarray(open_to & (scores == scores[open_to].min()))


def search_slots(
    constraints: Constraints,
    values: Callable[[Ints], Floats],
    start: Ints,
    stop: Callable[[], bool],
    enough: float = -np.inf,
    ahead: bool = False,
    waiting: bool = False,
) -> Plan:
    """The best plan that it meets from the slots `start`, which breaks a rule only if all the others did.

    A value that is low `enough` ends the search. The first pick may look `ahead`.
    """
    patterns, board = len(start), len(constraints.open)
    one, rng = np.eye(patterns, dtype=np.int64), np.random.default_rng(0)
    moves, working = (one[:, None] - one)[one == 0], constraints.problem.working().astype(float)

    def tried(slots: Ints, ahead: bool = False) -> tuple[Ints, Floats]:
        plans, out_of_turn = picks(constraints, slots, ahead=ahead, waiting=waiting)
        faults = out_of_turn + (constraints.violations(plans) - constraints.allowed_violation).clip(0)
        return plans, values(plans) + BIG_M * faults

    (best,), (least,) = tried(start[None], ahead)
    slots, value, visited, idle = np.bincount(best, minlength=patterns), least, {best.tobytes()}, 0
    for _ in range(_MOST_STEPS):
        singles = rng.permutation(moves[(slots + moves >= 0).all(axis=1)])
        singles = singles[: _MOST_MOVES_TIMES_RESERVES // max(board, 1)]
        if not len(singles) or idle == _PATIENCE or least <= enough or stop():
            break
        plans, found = tried(slots + singles)
        pairs = _promising_pairs(singles, found - value, working)
        more = tried((slots + pairs).clip(0))
        plans, found = np.concatenate([plans, more[0]]), np.concatenate([found, more[1]])
        by_value = np.argsort(found.round(6), kind="stable")
        step = next((place for place in by_value if plans[place].tobytes() not in visited), None)
        if step is None:
            break
        visited.add(plans[step].tobytes())
        slots, value, idle = np.bincount(plans[step], minlength=patterns), found[step], idle + 1
        if value < least - 1e-6:
            best, least, idle = plans[step], value, 0
    if not ahead and constraints.seniority and not constraints.seniority.is_kept_by(best):
        # No move of a slot or two helps while dozens of seniors may claim all that a junior can work.
        return search_slots(constraints, values, start, stop, enough, ahead=True, waiting=waiting)
    return np.asarray(best)


def _promising_pairs(moves: Ints, changes: Floats, working: Floats) -> Ints:
    """Two moves can pay where neither does alone, if one fills the days that the other empties."""
    cheapest = np.argsort(changes.round(6), kind="stable")[:_MOVES_PAIRED]
    moves, changes = moves[cheapest], changes[cheapest]
    overlaps = (days := moves @ working) @ days.T
    # On average a move only pays for the curvature of the days' costs, which gives an estimate of that.
    curvature = 2 * max(float(np.median(changes)), 0) / max(float(np.median(overlaps.diagonal())), 1)
    first, second = np.triu_indices(len(moves))
    guesses = changes[first] + changes[second] + curvature * overlaps[first, second]
    order = np.argsort(guesses.round(6), kind="stable")[: 4 * _PAIRS_TRIED]
    pairs = moves[first[order]] + moves[second[order]]
    return np.asarray(pairs[np.abs(pairs).sum(axis=1) == 4][: min(_PAIRS_TRIED, len(moves))])
