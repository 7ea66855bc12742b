"""What a day costs, given its open work and its absent reserves: one rule for expected and realized."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from extraboard.domain.measures import Measures
from extraboard.planning.evaluation.mixed_scoring import score_mixed
from extraboard.planning.recourse.batches import in_batches
from extraboard.planning.recourse.covering import Covering, covering_for
from extraboard.planning.recourse.terms import Terms

Figures = dict[str, NDArray[np.float64]]
"""An array for each field of `Measures`."""


@dataclass(frozen=True)
class DayScore:
    measures: Measures
    cover: NDArray[np.int64]
    """Operators on duty against open work in each period, needed or not."""
    cancelled: NDArray[np.int64]
    """Operators missing in each period. Cancelled known duties have no period, and are not here."""
    demand: NDArray[np.int64]


class Scorer:
    """Covers a day as cheaply as hindsight allows; ties go to fewer cancelled hours, then less overtime."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    def score(
        self, demand: ArrayLike, *, known_duties: int, rostered: ArrayLike, present: ArrayLike
    ) -> DayScore:
        return self.score_each(np.asarray(demand)[None], known_duties, rostered, present)[0]

    def score_each(
        self, demands: ArrayLike, known_duties: ArrayLike, rostered: ArrayLike, present: ArrayLike
    ) -> list[DayScore]:
        """Like `score_many`, for a horizon's few days, and with each day's periods."""
        rows = np.asarray(demands, dtype=np.int64)
        figures, covers = self._score(rows, known_duties, rostered, present)
        return [
            DayScore(
                Measures(**{name: float(values[at]) for name, values in figures.items()}),
                cover,
                np.maximum(rows[at] - cover, 0),
                rows[at],
            )
            for at, cover in enumerate(covers)
        ]

    def score_many(
        self, demands: ArrayLike, known_duties: ArrayLike, rostered: ArrayLike, present: ArrayLike
    ) -> Figures:
        """One day for each row of `demands`. Each count is one number, or one for each row.

        Reserves may instead be counted by row and kind. Otherwise all are taken to be of no kind.

        Rows are solved together, so one large call is much faster than many small ones.
        """
        rows = np.asarray(demands, dtype=np.int64)
        if np.ndim(present) == 2:
            if self.terms.kinds:
                return score_mixed(self.terms, rows, known_duties, rostered, present)[0]
            rostered, present = np.sum(rostered, axis=1), np.sum(present, axis=1)
        counts = [np.broadcast_to(count, len(rows)) for count in (known_duties, rostered, present)]
        days, day_of_row = np.unique(
            np.column_stack([*counts, rows]).astype(np.int64), axis=0, return_inverse=True
        )
        parts = in_batches(lambda at: self._score(days[at, 3:], *days[at, :3].T)[0], np.arange(len(days)))
        return {
            name: np.concatenate([part[name] for part in parts])[day_of_row] for name in Measures.model_fields
        }

    def _score(
        self, demands: NDArray[np.int64], known_duties: ArrayLike, rostered: ArrayLike, present: ArrayLike
    ) -> tuple[Figures, NDArray[np.int64]]:
        if np.ndim(present) == 2:
            if self.terms.kinds:
                return score_mixed(self.terms, demands, known_duties, rostered, present)
            rostered, present = np.sum(rostered, axis=1), np.sum(present, axis=1)
        known, paid, here = (
            np.broadcast_to(np.asarray(count, dtype=np.int64), len(demands))
            for count in (known_duties, rostered, present)
        )
        best, cover = self._staffed(demands, here - known)
        best["call_ins"] = np.zeros(len(demands))
        rows = np.arange(len(demands))
        for call_ins in range(1, self.terms.call_ins_per_day + 1):
            price = call_ins * self.terms.call_in_cost
            rows = rows[
                (best["cost"][rows] >= price)
                & (best["cost"][rows] > (call_ins - 1) * self.terms.call_in_cost)
            ]
            if not len(rows):
                break
            figures, other_cover = self._staffed(demands[rows], (here - known)[rows] + call_ins)
            figures["cost"] += price
            figures["call_ins"] = np.full(len(rows), float(call_ins))
            better = _better(figures, {name: values[rows] for name, values in best.items()})
            cover[rows[better]] = other_cover[better]
            for name, values in figures.items():
                best[name][rows[better]] = values[better]
        best["cost"] += self.terms.plain_duty.cost * paid
        best["open_hours"] = demands.sum(axis=1) * self.terms.period_hours
        best["known_duties"] = known.astype(float)
        best["reserve_absences"] = (paid - here).astype(float)
        return best, cover

    def _staffed(
        self, demands: NDArray[np.int64], spare: NDArray[np.int64]
    ) -> tuple[Figures, NDArray[np.int64]]:
        """With `spare` operators left after the known duties, which may be negative. No guarantee is paid."""
        terms, operators = self.terms, np.maximum(spare, 0)
        covering = covering_for(terms, demands.shape[1])
        if len(demands) == 1:
            duties = _duties_of_a_day(covering, tuple(demands[0].tolist()), int(operators[0]))
        else:
            duties = covering.duties(demands, operators)
        cover = (duties @ covering.works).astype(np.int64)
        paid = cover.sum(axis=1) * terms.period_hours
        covered = np.minimum(cover, demands).sum(axis=1) * terms.period_hours
        cancelled = demands.sum(axis=1) * terms.period_hours - covered
        cancelled += terms.known_duty_hours * (operators - spare)
        return {
            "cost": duties @ covering.premiums + terms.cancelled_hour_cost * cancelled,
            "cancelled_hours": cancelled,
            "overstaffed_hours": paid - covered,
            "covered_hours": covered,
            "paid_hours": paid,
            "overtime_hours": duties @ covering.overtime * terms.period_hours,
        }, cover


@lru_cache(maxsize=64)
def _duties_of_a_day(covering: Covering, demand: tuple[int, ...], operators: int) -> NDArray[np.float64]:
    """A day is scored again at every word about it, and most leave its work as it was."""
    return covering.duties(np.array([demand]), np.array([operators]))


def _better(new: Figures, old: Figures) -> NDArray[np.bool_]:
    better = np.zeros(len(new["cost"]), dtype=bool)
    for name in ("overtime_hours", "cancelled_hours", "cost"):
        better = np.where(np.abs(new[name] - old[name]) < 1e-7, better, new[name] < old[name])
    return better


def by_period(half_hours: ArrayLike, period_minutes: int) -> NDArray[np.float64]:
    """A day's open work in each half hour, added up into periods."""
    periods: NDArray[np.float64] = np.reshape(half_hours, (-1, period_minutes // 30)).sum(axis=1)
    return periods
