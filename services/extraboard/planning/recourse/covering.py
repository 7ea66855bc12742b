"""The scenario problem: the cheapest duties for so many operators against one day's open work."""

import math
from functools import lru_cache

import numpy as np
from pyscipopt import Model, quicksum

from extraboard.planning.recourse.simplex import Check, Floats, Ints, LinearPrograms
from extraboard.planning.recourse.terms import Terms

_MOST_CUTS = 12
_TIE = 1 / 128


class Covering:
    """Costs here are premiums: what is paid beyond the guarantee, and what is cancelled.

    The columns are the duties, cancelled service and overstaffing in each period, and idle operators.
    """

    def __init__(self, terms: Terms, periods: int) -> None:
        self.works = np.zeros((len(terms.duties), periods))
        for row, duty in zip(self.works, terms.duties, strict=True):
            row[list(duty.periods)] = 1
        self._plain = terms.duties.index(terms.plain_duty)
        self.premiums = np.array([duty.cost - terms.plain_duty.cost for duty in terms.duties])
        self.overtime = np.maximum(self.works.sum(axis=1) - len(terms.plain_duty.periods), 0)

        self._prepare(terms, np.ones((1, len(terms.duties))), np.full(periods, terms.period_hours))

    def _prepare(self, terms: Terms, crews: Floats, hours: Floats) -> None:
        """`crews` says which duties each crew has. `hours` are those lost in each row of work."""
        (duties, periods), one, idle = self.works.shape, np.eye(len(hours)), np.eye(len(crews))
        self._matrix = np.block(
            [
                [self.works.T, one, -one, np.zeros((periods, len(crews)))],
                [crews, np.zeros((len(crews), 2 * periods)), idle],
            ]
        )
        cancelled = np.concatenate([np.zeros(duties), hours, np.zeros(periods + len(crews))])
        costs = terms.cancelled_hour_cost * cancelled
        costs[:duties] = self.premiums
        self._figures = np.column_stack([costs, cancelled])
        # In steps of the cost grid, so that no tie-breaker can outweigh a real difference in cost.
        self._ranking = costs / _grid(costs)
        self._ranking[:duties] += _TIE**2 * self.overtime
        self._ranking[duties : duties + periods] += _TIE
        # Most scenarios have many optima. A fixed speck of noise leaves one, and saves a third of the pivots.
        noise = np.zeros(len(costs))
        noise[: duties + periods] = 1e-7 * np.random.default_rng(0).random(duties + periods)
        self._start = LinearPrograms.from_slacks(self._matrix, self._ranking + noise)

    def duties(self, demands: Ints, operators: Ints) -> Floats:
        """By scenario, how many operators work each duty."""
        solutions = self._whole_solutions(self.relax(demands, operators), demands, operators)
        solutions[:, self._plain] += solutions[:, -1]
        return solutions[:, : len(self.works)]

    def relax(self, demands: Ints, operators: Ints, check: Check = lambda: None) -> LinearPrograms:
        """The LP relaxations, solved. Their last side is the operators, in which their cost is convex."""
        return self._start.solve_each(np.column_stack([demands, operators]).astype(float), check)

    def relaxed_figures(self, basis: Ints, values: Floats) -> Floats:
        """By scenario: the cost and the cancelled hours."""
        return np.asarray(np.einsum("pi,pif->pf", values, self._figures.take(basis, axis=0)).round(9))

    def whole_figures(self, relaxed: LinearPrograms, demands: Ints, operators: Ints, check: Check) -> Floats:
        return np.asarray(
            (self._whole_solutions(relaxed, demands, operators, check) @ self._figures).round(9)
        )

    def _whole_solutions(
        self, programs: LinearPrograms, demands: Ints, operators: Ints, check: Check = lambda: None
    ) -> Floats:
        """Some 97% of relaxations are whole already, and a cut or two mends nearly all the others."""
        columns = len(self._ranking)
        solutions = np.rint(programs.solutions())
        places = np.arange(len(demands))
        for cuts in range(_MOST_CUTS + 1):
            split = np.flatnonzero(~programs.whole())
            places = places[split]
            if not len(places) or cuts == _MOST_CUTS:
                break
            programs = programs.take(split).with_cut()
            programs.optimize(check)
            solutions[places] = np.rint(programs.solutions()[:, :columns])
        for place in places:
            check()
            solutions[place] = self._branch_and_bound([*demands[place], operators[place]])
        return solutions

    def _branch_and_bound(self, sides: list[int]) -> Floats:
        model = Model()
        model.hideOutput()
        amounts = [model.addVar(vtype="I", obj=cost / _TIE**2) for cost in self._ranking]
        for row, side in zip(self._matrix, sides, strict=True):
            model.addCons(quicksum(row[column] * amounts[column] for column in np.flatnonzero(row)) == side)
        model.optimize()
        return np.rint([model.getVal(amount) for amount in amounts])


class MixedCovering(Covering):
    """For several crews. A scenario is a row of `Terms.sides`, and the operators are the last crew's.

    Known duties are one more period, which only a whole day's duty covers.
    """

    def __init__(self, terms: Terms, sides: int) -> None:
        periods, columns = sides - len(terms.crews), []
        for place, crew in enumerate(terms.crews):
            for duty in crew.duties:
                overtime = max(len(duty.periods) - crew.guaranteed_periods, 0)
                columns.append((place, duty.periods, duty.cost - crew.guarantee, overtime))
            if crew.known_duty_premium is not None:
                columns.append((place, (periods,), crew.known_duty_premium, 0))
        crew_of, worked, premiums, overtimes = zip(*columns, strict=True)
        self.crew_of, self.premiums, self.overtime = map(np.array, (crew_of, premiums, overtimes))
        self.works = np.array(
            [[period in own for period in range(periods + 1)] for own in worked], dtype=float
        )
        crews = (self.crew_of == np.arange(len(terms.crews))[:, None]).astype(float)
        plain = (crews > 0) & (self.premiums == 0) & (self.works[:, -1] == 0)
        self._plain_duties = np.eye(len(columns))[plain.argmax(axis=1)]
        self._plain_duties[0] = 0  # nobody is called in to be idle
        self._prepare(terms, crews, np.append(np.full(periods, terms.period_hours), terms.known_duty_hours))

    def duties(self, demands: Ints, operators: Ints) -> Floats:
        solutions = self._whole_solutions(self.relax(demands, operators), demands, operators)
        idle = solutions[:, -len(self._plain_duties) :]
        return np.asarray(solutions[:, : len(self.works)] + idle @ self._plain_duties)


@lru_cache(maxsize=16)
def covering_for(terms: Terms, periods: int) -> Covering:
    return (MixedCovering if terms.crews else Covering)(terms, periods)


def _grid(costs: Floats) -> float:
    """The step of which every cost is a multiple, but no finer than floating point can follow."""
    step = math.gcd(*(round(cost * 1e6) for cost in costs.tolist())) / 1e6
    return max(step, float(costs.max()) / 1e4) or 1.0
