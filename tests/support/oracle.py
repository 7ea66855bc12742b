"""The two objectives and the rules, written again in the plainest way. It shares no code with the solver."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
from pyscipopt import LP
from scipy.optimize import LinearConstraint, milp


class TryingAll:
    """Covers a scenario by trying every way to give out the duties."""

    def __init__(self, terms, periods):
        self.terms, self.periods = terms, periods

    def __call__(self, demand, operators):
        """The cost and the cancelled hours; ties go to fewer of those."""
        outcomes = []
        for duties in itertools.combinations_with_replacement(self.terms.duties, operators):
            cover = Counter(period for duty in duties for period in duty.periods)
            hours = sum(max(need - cover[t], 0) for t, need in enumerate(demand)) * self.terms.period_hours
            outcomes.append(
                (sum(duty.cost for duty in duties) + self.terms.cancelled_hour_cost * hours, hours)
            )
        return min(outcomes)


class WithLibraries:
    """Covers a scenario with SCIP's LP solver, and with HiGHS where that splits an operator. Cost only."""

    def __init__(self, terms, periods):
        works = np.array([[t in duty.periods for duty in terms.duties] for t in range(periods)])
        self.matrix = np.block([[works, np.eye(periods)], [np.ones(len(terms.duties)), np.zeros(periods)]])
        cancelled = terms.cancelled_hour_cost * terms.period_hours
        self.costs = [duty.cost for duty in terms.duties] + [cancelled] * periods
        self.lp = LP()
        self.lp.addRows([[] for _ in self.matrix])
        columns = [[(int(row), 1.0) for row in np.flatnonzero(column)] for column in self.matrix.T]
        self.lp.addCols(columns, objs=self.costs)

    def __call__(self, demand, operators):
        for row, need in enumerate(demand):
            self.lp.chgSide(row, need, self.lp.infinity())
        self.lp.chgSide(len(demand), operators, operators)
        cost, amounts = self.lp.solve(dual=True), np.array(self.lp.getPrimal())
        if np.abs(amounts - amounts.round()).max() > 1e-6:
            sides = LinearConstraint(self.matrix, [*demand, operators], [np.inf] * len(demand) + [operators])
            cost = milp(self.costs, integrality=1, constraints=sides, options={"mip_rel_gap": 0}).fun
        return cost, None


class Oracle:
    def __init__(self, problem, model="operational", covering=TryingAll):
        self.problem, self.model = problem, model
        self.guarantee = min(duty.cost for duty in problem.terms.duties)
        self.cover = cache(covering(problem.terms, problem.days[0].scenarios.shape[1]))
        self.crew_cost, self.premium = cache(self.crew_cost), cache(self.premium)

    def premium(self, day, present):
        """The mean cost of a day beyond the guarantee."""
        terms, costs = self.problem.terms, []
        for demand in self.problem.days[day].scenarios.tolist():
            options = []
            for call_ins in range(terms.call_ins_per_day + 1):
                spare = present + call_ins - self.problem.days[day].known_duties
                cost = self.cover(tuple(demand), max(spare, 0))[0] - self.guarantee * max(spare, 0)
                cost += max(-spare, 0) * terms.known_duty_hours * terms.cancelled_hour_cost
                options.append(cost + call_ins * terms.call_in_cost)
            costs.append(min(options))
        return sum(costs) / len(costs)

    def crew_cost(self, day, chances):
        if self.model == "paper":
            present = math.floor(sum(1 - Fraction(str(chance)) for chance in chances))
            spare = present - self.problem.days[day].known_duties
            return math.inf if spare < 0 else self.guarantee * spare + self.premium(day, present)
        law = [1.0]
        for chance in chances:
            law = np.convolve(law, [chance, 1 - chance])
        premiums = (share * self.premium(day, present) for present, share in enumerate(law) if share > 1e-8)
        return self.guarantee * len(chances) + sum(premiums)

    def objective(self, assignment):
        problem, total = self.problem, 0.0
        places = {pattern.name: place for place, pattern in enumerate(problem.patterns)}
        for day in range(len(problem.days)):
            crew = [r for r in problem.reserves if works(problem, r, assignment[r.id], day)]
            total += self.crew_cost(day, tuple(r.absence_probability[day] for r in crew))
        points = sum(r.weight * r.scores[places[assignment[r.id]]] for r in problem.reserves)
        return total - problem.welfare_weight * points

    def best(self, extra=lambda assignment: 0):
        """The least objective of any plan that keeps every rule; infinite if there is none."""
        values = (self.objective(plan) + extra(plan) for plan in lawful_plans(self.problem))
        return min(values, default=math.inf)


def works(problem, reserve, name, day):
    days_off = next(pattern.days_off for pattern in problem.patterns if pattern.name == name)
    is_off = ((problem.first_weekday + day) % 7 in days_off) != ((name, day) in reserve.moved)
    return not is_off and day not in reserve.days_away


def personal_breaches(problem, reserve, name):
    days = "".join("W" if works(problem, reserve, name, day) else " " for day in range(len(problem.days)))
    stretches = ("W" * reserve.days_in_a_row * days.startswith("W") + days).split() or [""]
    if days.endswith("W"):
        stretches[-1] += "W" * reserve.days_after
    found = {
        "pin": reserve.pinned not in (None, name),
        "forbidden": name in reserve.forbidden,
        "short_week": len(name.split("-")) > reserve.most_days_off,
        "max_consecutive_days": max(map(len, stretches)) > (problem.max_consecutive_days or math.inf),
    }
    return {rule for rule, broken in found.items() if broken}


def breaches(problem, assignment):
    """The names of the rules that are broken."""
    names, counts = [pattern.name for pattern in problem.patterns], Counter(assignment.values())
    found = {rule for r in problem.reserves for rule in personal_breaches(problem, r, assignment[r.id])}
    for name, slots in problem.slots.items():
        if counts[name] < slots.least or (slots.most is not None and counts[name] > slots.most):
            found.add("slots")
    for index, day in enumerate(problem.days):
        if sum(works(problem, r, assignment[r.id], index) for r in problem.reserves) < day.least_rostered:
            found.add("least_rostered")
    queue = (
        sorted(problem.reserves, key=lambda r: (r.seniority, r.id)) if problem.award == "seniority" else []
    )
    for senior, junior in itertools.combinations(queue, 2):
        own, other = (senior.scores[names.index(assignment[r.id])] for r in (senior, junior))
        if other > own and not personal_breaches(problem, senior, assignment[junior.id]):
            found.add("seniority")
    return found


def lawful_plans(problem):
    options = [
        [
            pattern.name
            for pattern in problem.patterns
            if not personal_breaches(problem, reserve, pattern.name)
        ]
        for reserve in problem.reserves
    ]
    linked = problem.slots or problem.award == "seniority" or any(day.least_rostered for day in problem.days)
    for names in itertools.product(*options):
        assignment = {reserve.id: name for reserve, name in zip(problem.reserves, names, strict=True)}
        if not linked or not breaches(problem, assignment):
            yield assignment
