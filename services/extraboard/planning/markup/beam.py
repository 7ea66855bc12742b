"""The first stage under seniority: a beam search through the graph of picks, with Lagrangian bounds."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.markup.deadline import Deadline
from extraboard.planning.markup.objective import BIG_M, PiecewiseCost
from extraboard.planning.markup.pick_graph import PickGraph
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.scip import MasterSolution
from extraboard.planning.recourse.simplex import Floats, Ints

_WIDTHS = (200, 3000, 40_000)
_EFFORT = 1_400_000_000
"""About width × reserves × patterns³. With many patterns a beam is slow, and the widest proves little."""
_SUBGRADIENT_STEPS = 30
_RUNNERS_UP = 20


def search_picks(
    graph: PickGraph, prices: Floats, curves: Sequence[PiecewiseCost], gap: float, deadline: Deadline
) -> MasterSolution:
    """Minimizes `prices` (by reserve and pattern) plus the curves, with ever wider beams.

    It may find no pick within the limits of quotas and curves, which does not prove that there is none.
    """
    search = BeamSearch(graph, prices, curves, deadline)
    best = search.beam(_WIDTHS[0], math.inf)
    found, late = [best], False
    for width in search.widths():
        if best.value - found[-1].bound <= gap * abs(best.value) or (late := deadline.passed()):
            break
        search.tune_multipliers(best.value)
        found.append(search.beam(width, best.value - gap * abs(best.value) / 2))
        best = min(found, key=lambda picks: picks.value)
    if best.value > BIG_M / 2:
        return MasterSolution(None, math.inf, -math.inf, hit_time_limit=late)
    plans = [
        plan for picks in sorted(found, key=lambda picks: picks.value) for plan in picks.plans[:_RUNNERS_UP]
    ]
    shares, bound = np.eye(prices.shape[1])[plans[0]], max(picks.bound for picks in found)
    return MasterSolution(
        shares, best.value, bound, late or deadline.passed(), runners_up=tuple(plans[1:_RUNNERS_UP])
    )


def _quota_curves(constraints: Constraints) -> Iterator[PiecewiseCost]:
    counts = np.arange(len(constraints.open) + 1)
    for quota in constraints.quotas:
        penalties = BIG_M * quota.violation(counts).astype(float)
        yield PiecewiseCost(quota.counted.astype(float), counts.astype(float), penalties)


class BeamResult(NamedTuple):
    plans: Ints
    """The best first."""
    value: float
    unexplored: float
    """The least that any pick which the beam dropped can cost."""

    @property
    def bound(self) -> float:
        return min(self.value, self.unexplored)


class BeamSearch:
    """Arrays run over turns, then sets of open patterns, then the pattern picked."""

    def __init__(
        self,
        graph: PickGraph,
        prices: Floats,
        curves: Sequence[PiecewiseCost],
        deadline: Deadline,
        codes: Ints | None = None,
    ) -> None:
        """Picks are merged if they have equal loads, and equal sums of `codes` if those are given."""
        self.order, self.after, self.every_pattern = graph.order, graph.after, graph.every_pattern
        self._quotas = len(graph.constraints.quotas)
        self._to_go, self._deadline = graph.shortest, deadline
        self.prices, self.curves = prices[self.order], [*curves, *_quota_curves(graph.constraints)]
        self.prices[0] -= BIG_M * graph.constraints.allowed_violation
        self.loads = np.stack([curve.loads[self.order] for curve in self.curves], axis=-1)
        self.codes = np.zeros(prices.shape, dtype=np.int64) if codes is None else codes[self.order]
        self.least_loads, self.most_loads = self._to_go(self.loads), -self._to_go(-self.loads)
        self.multipliers = np.array([curve.slope for curve in self.curves])
        """What the bound charges for a unit of each load, in place of its curve."""

    def widths(self) -> list[int]:
        patterns = self.prices.shape[1]
        widest = max(_EFFORT // (self.prices.size * patterns * (patterns + 2 * self._quotas)), _WIDTHS[0])
        return sorted({min(width, widest) for width in _WIDTHS})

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
            if not slope.any() or self._deadline.passed():
                break
            # The target is no guide while the best pick found is a forbidden one.
            multipliers = (
                multipliers + step * min(target - bound, 0.05 * abs(best) + 100) / (slope @ slope) * slope
            )

    def beam(self, width: int, ceiling: float) -> BeamResult:
        """Follows the `width` most promising picks that may still cost less than `ceiling`."""
        charges = self.prices + self.loads @ self.multipliers
        to_go = self._to_go(charges)
        sets, spent, loads = np.array([self.every_pattern]), np.zeros(1), np.zeros((1, len(self.curves)))
        bounds, bound, steps, codes = spent, ceiling, [], np.zeros(1, dtype=np.int64)
        for turn, after in enumerate(self.after):
            if self._deadline.passed():
                self._deadline.check()
                width = _WIDTHS[0]
            parents, picks = np.nonzero(np.isfinite(to_go[turn + 1, after])[sets])
            sets, spent = after[sets[parents], picks], spent[parents] + charges[turn, picks]
            loads, codes = loads[parents] + self.loads[turn, picks], codes[parents] + self.codes[turn, picks]
            bounds = spent + to_go[turn + 1, sets] + self._rest(turn + 1, sets, loads)
            kept = _best_distinct(np.flatnonzero(bounds < ceiling), bounds, sets + codes, loads)
            if len(kept) > width:
                bound, kept = min(bound, bounds[kept[width]]), kept[:width]
            sets, spent, loads, bounds, codes = (
                sets[kept],
                spent[kept],
                loads[kept],
                bounds[kept],
                codes[kept],
            )
            steps.append((parents[kept].astype(np.int32), picks[kept].astype(np.int8)))
        value = float(bounds.min(initial=math.inf))
        return BeamResult(self._trace(steps, len(bounds)), value, bound)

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

    def _trace(self, steps: list[tuple[NDArray[np.int32], NDArray[np.int8]]], count: int) -> Ints:
        plans, places = np.zeros((count, len(steps)), dtype=np.int64), np.arange(count)
        for reserve, (parents, picks) in zip(reversed(self.order), reversed(steps), strict=True):
            plans[:, reserve], places = picks[places], parents[places].astype(int)
        return plans


def _best_distinct(places: Ints, bounds: Floats, keys: Ints, loads: Floats) -> Ints:
    """In order of bound, and without the dearer of two picks that have come to the same state."""
    places = places[np.argsort(bounds[places], kind="stable")]
    mixer = np.random.default_rng(0).integers(1 << 62, size=loads.shape[1])
    states = np.rint(loads[places] * 1e6).astype(np.int64) @ mixer + keys[places]
    return places[np.sort(np.unique(states, return_index=True)[1])]
