"""Each day's expected cost for any number of reserves present, worked out only where a plan needs it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from extraboard.planning.recourse.batches import in_batches
from extraboard.planning.recourse.covering import covering_for
from extraboard.planning.recourse.simplex import MOST_PIVOTS, Check, Floats, Ints, LinearPrograms
from extraboard.planning.recourse.terms import Terms


class ValueFunction:
    """Costs beyond the guarantee: exact within a window of counts for each day, and lower bounds outside it.

    The windows belong to one solve. The scenario costs under them are kept for the next solve of the same
    days, which therefore is faster and still takes exactly the same steps.
    """

    def __init__(
        self,
        terms: Terms,
        scenarios: Sequence[Ints],
        known_duties: Sequence[int],
        board: int,
        check: Check,
    ) -> None:
        """`scenarios` and `known_duties` are by day."""
        self._terms, self._check = terms, check
        stacked = np.concatenate(scenarios).astype(np.int64)
        self._most = board + terms.call_ins_per_day + 1
        self._scenarios = _scenario_costs(terms, stacked.tobytes(), stacked.shape[1], self._most)
        self._rows = np.split(self._scenarios.row_of, np.cumsum(list(map(len, scenarios)))[:-1])
        self._known = np.array(known_duties)
        self._low = np.full(len(scenarios), self._most)
        self._high = np.zeros(len(scenarios), dtype=np.int64)
        self.costs = np.zeros((len(scenarios), board + 1))
        """By day and number of reserves present."""
        self.cancelled_hours = self.costs.copy()

    def widen(self, fewest: Ints, most: Ints, margin: int = 0) -> bool:
        """Makes `costs` exact for each day's range of reserves present. False if it already was."""
        low = (fewest - self._known).clip(0, self._most - 1)
        high = (most - self._known + self._terms.call_ins_per_day).clip(low + 1, self._most)
        if (low >= self._low).all() and (high <= self._high).all():
            return False
        low = np.minimum(self._low, (low - margin).clip(0))
        high = np.maximum(self._high, (high + margin).clip(0, self._most))
        wanted = np.zeros(self._scenarios.relaxed.shape, dtype=bool)
        for rows, first, last in zip(self._rows, low, high, strict=True):
            wanted[rows, first : last + 1] = True
        self._scenarios.fill(wanted, self._check)
        for day in np.flatnonzero((low < self._low) | (high > self._high)).tolist():
            self._check()
            self._low[day], self._high[day] = low[day], high[day]
            self.costs[day], self.cancelled_hours[day] = self._with_call_ins(day, self._by_operators(day)).T
        return True

    def _by_operators(self, day: int) -> Floats:
        """Cost and cancelled hours, by scenario and number of operators left for open work."""
        rows, low, high = self._rows[day], self._low[day], self._high[day]
        operators = np.arange(self._most + 1)
        figures: Floats = self._scenarios.whole[rows[:, None], operators.clip(low, high)]
        # The relaxation is convex, so it lies above the lines through the last two points at either end.
        first, second, last_but_one, last = self._scenarios.relaxed[rows][
            :, [low, low + 1, high - 1, high]
        ].T[:, :, None]
        figures[:, :low, 0] = first + (operators[:low] - low) * (second - first)
        figures[:, high + 1 :, 0] = (last + (operators[high + 1 :] - high) * (last - last_but_one)).clip(0)
        return figures

    def _with_call_ins(self, day: int, figures: Floats) -> Floats:
        """The mean cost and cancelled hours, by number of reserves present."""
        terms, counts = self._terms, self.costs.shape[1]
        spare = np.arange(self._most) - self._known[day]
        lost = np.outer((-spare).clip(0), [terms.known_duty_cost, terms.known_duty_hours])
        figures = figures[:, spare.clip(0)] + lost
        best = figures[:, :counts].copy()
        for call_ins in range(1, terms.call_ins_per_day + 1):
            other = figures[:, call_ins : call_ins + counts] + [call_ins * terms.call_in_cost, 0]
            better = (other - best) @ [1, 1e-7] < 0  # a tie goes to fewer cancelled hours
            best[better] = other[better]
        return np.asarray(best.mean(axis=0))


class _ScenarioCosts:
    """By distinct scenario and number of operators; NaN until someone asks."""

    def __init__(self, terms: Terms, demands: Ints, most: int) -> None:
        self._covering = covering_for(terms, demands.shape[1])
        self._demands, self.row_of = np.unique(demands, axis=0, return_inverse=True)
        self.relaxed = np.full((len(self._demands), most + 1), np.nan)
        self.whole = np.full((*self.relaxed.shape, 2), np.nan)
        """The cost and the cancelled hours."""

    def fill(self, wanted: NDArray[np.bool_], check: Check) -> None:
        missing = wanted & np.isnan(self.whole[:, :, 0])
        if len(rows := np.flatnonzero(missing.any(axis=1))):
            in_batches(lambda batch: self._sweep(batch, missing[batch], check), rows)

    def _sweep(self, rows: Ints, missing: NDArray[np.bool_], check: Check) -> None:
        """Adds operators one at a time, each a few pivots from the last. No scenario waits for another."""
        each, counts = np.arange(len(rows)), np.arange(missing.shape[1])
        operators, last = missing.argmax(axis=1), counts[-1] - missing[:, ::-1].argmax(axis=1)
        programs = self._covering.relax(self._demands[rows], operators, check)
        busy, pivots, fractional, at = each, np.zeros_like(each), [], []
        while len(busy):
            check()
            ready = busy[done := programs.solved(busy) | (pivots[busy] > MOST_PIVOTS)]
            row, count, whole = rows[ready], operators[ready], programs.whole(ready)
            figures = self._covering.relaxed_figures(programs.basis[ready], programs.values[ready])
            self.relaxed[row, count] = figures[:, 0]
            self.whole[row[whole], count[whole]] = figures[whole]
            fractional.append(programs.take(ready[~whole]))
            at.append((row[~whole], count[~whole]))
            # Once a day costs nothing, more operators change nothing.
            free = whole & ~figures.any(axis=1)
            which, more = np.nonzero(counts > count[free, None])
            self.relaxed[row[free][which], more] = self.whole[row[free][which], more] = 0
            last[ready[free]] = 0

            missing[ready, count] = False
            following = missing[ready].argmax(axis=1)
            programs.raise_last_side(ready, following - count)
            busy = busy[~(done & (operators[busy] >= last[busy]))]
            operators[ready], pivots[ready] = following, 0
            pivots[busy] += 1
            programs.pivot(busy[~programs.solved(busy)])
        row, count = np.concatenate(at, axis=1)
        self.whole[row, count] = self._covering.whole_figures(
            LinearPrograms.joined(fractional), self._demands[row], count, check
        )


@lru_cache(maxsize=2)
def _scenario_costs(terms: Terms, demands: bytes, periods: int, most: int) -> _ScenarioCosts:
    return _ScenarioCosts(terms, np.frombuffer(demands, dtype=np.int64).reshape(-1, periods), most)
