"""The first stage under seniority: a search through the ways that the pick can go.

Reserves pick in turn. Whoever settles for a pattern shows that all they like better are full, so a turn only
needs the set of patterns still open. That makes the pick a path through a small graph, where shortest
paths give far stronger bounds than SCIP's relaxation does.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.master import MasterSolution
from extraboard.planning.markup.objective import BIG_M, PiecewiseCost
from extraboard.planning.markup.problem import Plan, Problem
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.rules.seniority import Seniority, pick_order
from extraboard.planning.recourse.simplex import Floats, Ints

_MOST_PATTERNS = 62
"""A set of patterns is the bits of one integer."""
_MOST_SETS = 20_000
"""The graph has a node for each set that can be left open. Long rankings that differ leave a great many."""
_BEAM_WIDTHS = (200, 3000, 40_000)
_SUBGRADIENT_STEPS = 30
_RUNNERS_UP = 20


def search_picks(
    constraints: Constraints, prices: Floats, curves: list[PiecewiseCost], *, gap: float, deadline: float
) -> MasterSolution | None:
    """Minimizes `prices` (by reserve and pattern) plus the curves, keeping ever more part-made picks.

    None if the graph is too large, or if it finds no pick within the limits of quotas and curves, which
    does not prove that there is none.
    """
    problem, seniority = constraints.problem, constraints.seniority
    if not seniority or not (graph := _graph(seniority, constraints.open)):
        return None
    curves = [*curves, *_quota_curves(constraints)]
    search = _BeamSearch(problem, graph, prices, curves, -BIG_M * constraints.allowed_violation)
    best = search.beam(_BEAM_WIDTHS[0], math.inf)
    found, late = [best], False
    for width in _BEAM_WIDTHS:
        if best.value - found[-1].bound <= gap * abs(best.value) or (late := time.monotonic() > deadline):
            break
        search.tune_multipliers(best.value)
        found.append(search.beam(width, best.value - gap * abs(best.value) / 2))
        best = min(found, key=lambda picks: picks.value)
    if best.value > BIG_M / 2:
        return None
    plans = [plan for picks in sorted(found, key=lambda picks: picks.value) for plan in picks.plans]
    shares = np.eye(len(problem.patterns))[plans[0]]
    bound = max(picks.bound for picks in found)
    return MasterSolution(shares, best.value, bound, late, tuple(plans[1:_RUNNERS_UP]))


def _graph(seniority: Seniority, open_to: NDArray[np.bool_]) -> list[Ints]:
    """For each turn, by set of open patterns and pattern picked: the set that is left.

    Sets are numbered, and the last holds every pattern. One past it is a dead end: the pick is not allowed.
    """
    if open_to.shape[1] > _MOST_PATTERNS:
        return []
    bits = 1 << np.arange(open_to.shape[1])
    sets, turns = bits.sum(keepdims=True), []
    for reserve in seniority.order:
        better = seniority.prefers[reserve] @ bits
        allowed = open_to[reserve] & ((sets[:, None] & bits > 0) | seniority.exempt[reserve])
        left = sets[:, None] & ~better
        turns.append((sets, allowed, left))
        sets = np.union1d(sets, left[allowed])
        if len(sets) > _MOST_SETS:
            return []
    graph = [np.full((len(sets), len(bits)), len(sets)) for _ in turns]
    for after, (before, allowed, left) in zip(graph, turns, strict=True):
        after[np.searchsorted(sets, before)] = np.where(allowed, np.searchsorted(sets, left), len(sets))
    return graph


def _quota_curves(constraints: Constraints) -> Iterator[PiecewiseCost]:
    counts = np.arange(len(constraints.open) + 1)
    for quota in constraints.quotas:
        yield PiecewiseCost(
            quota.counted.astype(float), counts.astype(float), BIG_M * quota.violation(counts).astype(float)
        )


@dataclass(frozen=True)
class _BeamResult:
    plans: list[Plan]
    """The best first."""
    value: float
    bound: float


class _BeamSearch:
    """Arrays run over turns, then sets of open patterns, then the pattern picked."""

    def __init__(
        self,
        problem: Problem,
        graph: list[Ints],
        prices: Floats,
        curves: list[PiecewiseCost],
        constant: float,
    ) -> None:
        self.order = pick_order(problem)
        self.prices, self.curves = prices[self.order], curves
        self.prices[0] += constant
        self.loads = np.stack([curve.loads[self.order] for curve in curves], axis=-1)
        self.after, self.every_pattern = graph, len(graph[0]) - 1
        self.least_loads, self.most_loads = self._to_go(self.loads), -self._to_go(-self.loads)
        self.multipliers = np.array([curve.slope for curve in curves])
        """What the bound charges for a unit of each load, in place of its curve."""

    def _to_go(self, amounts: Floats) -> Floats:
        """By turn and set, the least sum of each of `amounts` over the turns that remain."""
        sums = np.zeros((len(self.order) + 1, self.every_pattern + 2, *amounts.shape[2:]))
        sums[:, -1] = np.inf
        for turn in reversed(range(len(self.order))):
            sums[turn, :-1] = (sums[turn + 1, self.after[turn].T] + amounts[turn][:, None]).min(axis=0)
        return sums

    def tune_multipliers(self, target: float) -> None:
        """Raises the Lagrangian bound by subgradient steps."""
        multipliers, best, step = self.multipliers, -math.inf, 1.0
        for _ in range(_SUBGRADIENT_STEPS):
            charges = self.prices + self.loads @ multipliers
            to_go, left, slope = self._to_go(charges), self.every_pattern, np.zeros(len(multipliers))
            bound = to_go[0, left]
            for turn, after in enumerate(self.after):
                pick = (charges[turn] + to_go[turn + 1, after[left]]).argmin()
                left, slope = after[left, pick], slope + self.loads[turn, pick]
            for place, (curve, multiplier) in enumerate(zip(self.curves, multipliers, strict=True)):
                rest = curve.costs - multiplier * curve.totals
                bound += rest.min()
                slope[place] -= curve.totals[rest.argmin()]
            if bound > best:
                best, self.multipliers = bound, multipliers
            else:
                step *= 0.8
            if not slope.any():
                break
            # The target is no guide while the best pick found is a forbidden one.
            multipliers = (
                multipliers + step * min(target - bound, 0.05 * abs(best) + 100) / (slope @ slope) * slope
            )

    def beam(self, width: int, ceiling: float) -> _BeamResult:
        """Follows the `width` most promising picks that may still cost less than `ceiling`."""
        charges = self.prices + self.loads @ self.multipliers
        to_go = self._to_go(charges)
        sets, spent, loads = np.array([self.every_pattern]), np.zeros(1), np.zeros((1, len(self.curves)))
        bounds, bound, steps = spent, ceiling, []
        for turn, after in enumerate(self.after):
            parents, picks = np.nonzero(np.isfinite(to_go[turn + 1, after])[sets])
            sets, spent = after[sets[parents], picks], spent[parents] + charges[turn, picks]
            loads = loads[parents] + self.loads[turn, picks]
            bounds = spent + to_go[turn + 1, sets] + self._rest(turn + 1, sets, loads)
            kept = _best_distinct(np.flatnonzero(bounds < ceiling), bounds, sets, loads)
            if len(kept) > width:
                bound, kept = min(bound, bounds[kept[width]]), kept[:width]
            sets, spent, loads, bounds = sets[kept], spent[kept], loads[kept], bounds[kept]
            steps.append((parents[kept].astype(np.int32), picks[kept].astype(np.int8)))
        value = float(bounds.min(initial=math.inf))
        return _BeamResult(self._trace(steps, min(len(bounds), _RUNNERS_UP)), value, min(bound, value))

    def _rest(self, turn: int, sets: Ints, loads: Floats) -> Floats:
        """The least that the curves can exceed their multipliers by, at any totals still within reach."""
        least, most = (loads + self.least_loads[turn, sets]).T, (loads + self.most_loads[turn, sets]).T
        total = np.zeros(len(sets))
        for curve, multiplier, low, high in zip(self.curves, self.multipliers, least, most, strict=True):
            rest = curve.costs - multiplier * curve.totals
            if turn == len(self.order):
                total += np.interp(low, curve.totals, rest)
                continue
            from_low = np.interp(low, curve.totals, np.minimum.accumulate(rest[::-1])[::-1])
            total += np.maximum(from_low, np.interp(high, curve.totals, np.minimum.accumulate(rest)))
        return total

    def _trace(self, steps: list[tuple[NDArray[np.int32], NDArray[np.int8]]], count: int) -> list[Plan]:
        plans, places = np.zeros((count, len(steps)), dtype=np.int64), np.arange(count)
        for reserve, (parents, picks) in zip(reversed(self.order), reversed(steps), strict=True):
            plans[:, reserve], places = picks[places], parents[places].astype(int)
        return list(plans)


def _best_distinct(places: Ints, bounds: Floats, sets: Ints, loads: Floats) -> Ints:
    """In order of bound, and without the dearer of two picks that have come to the same state."""
    places = places[np.argsort(bounds[places], kind="stable")]
    mixer = np.random.default_rng(0).integers(1 << 62, size=loads.shape[1])
    states = np.rint(loads[places] * 1e6).astype(np.int64) @ mixer + sets[places]
    return places[np.sort(np.unique(states, return_index=True)[1])]
