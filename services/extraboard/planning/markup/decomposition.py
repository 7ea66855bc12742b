"""The decomposition: tabulate the days near a plan, solve the first stage, and repeat until the two agree."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from extraboard.planning.markup import enumeration
from extraboard.planning.markup.beam import search_picks
from extraboard.planning.markup.bounds.proof import prove_by_beam, prove_by_cuts
from extraboard.planning.markup.deadline import Deadline, OutOfTime
from extraboard.planning.markup.incumbent import Incumbent
from extraboard.planning.markup.master import Master, MasterSolution, changes
from extraboard.planning.markup.objective import Objective
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.pick_graph import PickGraph
from extraboard.planning.markup.polish import polish
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.slot_search import picks, search_slots
from extraboard.planning.markup.solution import OPTIMAL_GAP
from extraboard.planning.recourse.simplex import Floats

Progress = Callable[[str], None]
"""Is told each step, in a few words."""

_MASTER_GAP = 0.9 * OPTIMAL_GAP


class Decomposition:
    def __init__(self, objective: Objective, constraints: Constraints, progress: Progress) -> None:
        self._objective, self._constraints, self._progress = objective, constraints, progress
        self._deadline, self._incumbent = objective.deadline, Incumbent(objective)
        self._shares: Floats | None = None
        """Of the last LP relaxation."""

    def run(self) -> Incumbent:
        """Its plan is None only if no plan is allowed."""
        incumbent = self._incumbent
        try:
            self._search()
        except OutOfTime:
            incumbent.hit_time_limit = True
        if incumbent.plan is None and incumbent.bound < math.inf:
            self._any_plan()
        return incumbent

    def _search(self) -> None:
        objective, incumbent = self._objective, self._incumbent
        self._progress("Costing the scenarios")
        if isinstance(objective, OperationalObjective) and enumeration.is_small(self._constraints):
            if (
                plan := enumeration.cheapest(objective, self._constraints, incumbent.assignment_costs)
            ) is not None:
                incumbent.offer(plan)
            incumbent.raise_bound(incumbent.value)
            return
        graph = PickGraph.of(self._constraints, self._deadline)
        # With many patterns, seniority makes the LP slow, and is not needed to find where the plan lies.
        if (
            shares := self._relax(self._constraints if graph else replace(self._constraints, seniority=None))
        ) is None:
            return
        self._progress("Choosing patterns")
        if self._constraints.seniority and not self._pick(shares, graph):
            graph = None
        if objective.master_is_exact and not graph and not incumbent.proven:
            self._iterate(lambda: self._master(self._constraints))
        if isinstance(objective, OperationalObjective):
            self._finish(objective, shares, graph)

    def _relax(self, constraints: Constraints) -> Floats | None:
        """The LP relaxation's shares, with the tables exact around them. None if it has no solution."""
        objective = self._objective
        objective.tabulate_near(_first_guess(objective), margin=1)
        while (relaxed := self._master(constraints, relaxed=True)).shares is not None:
            self._shares = relaxed.shares
            if objective.master_is_exact:
                self._incumbent.raise_bound(relaxed.bound)
            rostered = objective.rostered(relaxed.shares)
            if self._incumbent.out_of_time() or not objective.tabulate_near(rostered, margin=1):
                return relaxed.shares
        if relaxed.hit_time_limit:
            raise OutOfTime
        self._incumbent.raise_bound(math.inf)
        return None

    def _pick(self, shares: Floats, graph: PickGraph | None) -> bool:
        """Searches under seniority. True if the beam search found a pick."""
        objective, constraints, incumbent = self._objective, self._constraints, self._incumbent
        solved = None
        if graph and not incumbent.out_of_time():
            prices = incumbent.prices
            solved = self._iterate(
                lambda: search_picks(graph, prices, objective.curves(), _MASTER_GAP, self._deadline)
            )
        if solved is None or solved.value - solved.bound > _MASTER_GAP * abs(solved.value):
            start = _rounded(shares) if incumbent.plan is None else incumbent.plan
            while True:
                slots = np.bincount(start, minlength=shares.shape[1])
                start = search_slots(constraints, incumbent.estimates, slots, incumbent.out_of_time)
                estimate = incumbent.estimates(start[None])[0]
                self._offer(start)
                if incumbent.estimates(start[None])[0] <= estimate + incumbent.tolerance:
                    break
        return solved is not None

    def _iterate(self, solve: Callable[[], MasterSolution]) -> MasterSolution | None:
        """Until the plan lies where the tables were exact. Gives the last solution that had a plan."""
        objective, incumbent, last = self._objective, self._incumbent, None
        plans: list[Plan] = []
        while True:
            solved = solve()
            incumbent.raise_bound(
                solved.bound if objective.master_is_exact else -math.inf, solved.hit_time_limit
            )
            if solved.shares is None:
                break
            last, plans = solved, [*plans, *solved.runners_up]
            learned = objective.tabulate_near(objective.rostered(solved.shares), margin=1)
            incumbent.offer(solved.plan)
            if (
                not learned
                or abs(incumbent.value_of(solved.plan) - solved.value) < 1e-6
                or incumbent.out_of_time()
            ):
                break
        for plan in plans:
            self._offer(plan)
        return last

    def _master(self, constraints: Constraints, relaxed: bool = False) -> MasterSolution:
        incumbent, master = self._incumbent, Master(constraints, self._deadline, relaxed=relaxed)
        cost = self._objective.add_to(master) + master.total(incumbent.prices)
        if constraints.seniority and incumbent.plan is not None:
            margin = 0.9 * incumbent.tolerance
            return master.improve(cost, below=incumbent.value - margin, margin=margin)
        return master.minimize(cost, gap=_MASTER_GAP)

    def _finish(self, objective: OperationalObjective, shares: Floats, graph: PickGraph | None) -> None:
        """Under the exact law of absences, which the searches so far may only have approximated."""
        incumbent = self._incumbent
        if incumbent.plan is None:
            self._offer(_rounded(shares))
        if incumbent.plan is not None:
            self._offer(polish(objective, self._constraints, incumbent.prices, incumbent.plan))
            shares = objective.shares(incumbent.plan)
        if objective.master_is_exact:
            return
        self._progress("Proving the bound")
        if graph:
            prove_by_beam(objective, graph, incumbent, objective.rostered(shares))
        else:
            prove_by_cuts(objective, self._constraints, incumbent, objective.rostered(shares))

    def _offer(self, plan: Plan) -> None:
        if self._constraints.allow(plan):
            self._incumbent.offer(plan)

    def _any_plan(self) -> None:
        """For a search that stopped without a plan. The rules count for more than the time limit does."""
        constraints, incumbent = self._constraints, self._incumbent
        plan = _by_need(self._objective, constraints) if self._shares is None else _rounded(self._shares)
        picked = picks(constraints, np.bincount(plan, minlength=constraints.open.shape[1])[None])[0][0]
        try:
            for option in sorted((plan, picked), key=incumbent.assignment_cost):
                self._offer(option)
            if incumbent.plan is None:
                master = Master(constraints, Deadline())
                solved = master.first(self._objective.add_to(master) + master.total(incumbent.prices))
                if solved.shares is not None:
                    incumbent.offer(solved.plan)
        except OutOfTime:
            incumbent.hit_time_limit = True


def _rounded(shares: Floats) -> Plan:
    """Gives each reserve one of the patterns that they share in, and each pattern about its total."""
    plan, owed = np.zeros(len(shares), dtype=np.int64), np.zeros(shares.shape[1])
    for place, own in enumerate(shares):
        owed += own
        plan[place] = np.where(own > 1e-6, owed.round(6), -np.inf).argmax()
        owed[plan[place]] -= 1
    return plan


def _by_need(objective: Objective, constraints: Constraints) -> Plan:
    """Without any tables: each in turn keeps their pattern, or else works the days that are shortest."""
    short, moves = _first_guess(objective).sum(axis=0), changes(objective.problem)
    plan = np.zeros(len(moves), dtype=np.int64)
    for place, here in enumerate(objective.available):
        merit = (objective.working * here) @ (short - short.mean())
        plan[place] = np.lexsort((merit, -moves[place], constraints.open[place]))[-1]
        short -= objective.working[plan[place]] * here
    return plan


def _first_guess(objective: Objective) -> Floats:
    """Who is rostered, roughly: the markup being amended, or else each day in proportion to its work."""
    problem = objective.problem
    if problem.reserves and all(reserve.holds for reserve in problem.reserves):
        return objective.rostered(1 - changes(problem))
    duty = max(len(problem.terms.plain_duty.periods), 1)
    needs = np.array([day.known_duties + day.scenarios.sum(axis=1).mean() / duty + 1 for day in problem.days])
    by_kind = np.array([needs[days].mean() for days in objective.days_of_kind])
    return np.asarray(objective.available * (problem.working().mean() * by_kind / needs.mean()).clip(0, 1))
