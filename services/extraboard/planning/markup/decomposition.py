"""The decomposition: tabulate the days near a plan, solve the first stage, and repeat until the two agree."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from extraboard.planning.markup import enumeration, scip
from extraboard.planning.markup.beam import search_picks
from extraboard.planning.markup.bounds.proof import bound_by_lp, prove_by_beam, prove_by_cuts
from extraboard.planning.markup.deadline import FOR_A_PLAN, Deadline, OutOfTime
from extraboard.planning.markup.guesses import by_need, first_guess, rounded, towards_quotas
from extraboard.planning.markup.incumbent import Incumbent
from extraboard.planning.markup.master import Master
from extraboard.planning.markup.objective import Objective
from extraboard.planning.markup.operational import OperationalObjective
from extraboard.planning.markup.pick_graph import PickGraph
from extraboard.planning.markup.polish import polish
from extraboard.planning.markup.problem import Plan
from extraboard.planning.markup.rules.constraints import Constraints
from extraboard.planning.markup.scip import MasterSolution
from extraboard.planning.markup.slot_search import picks, search_slots
from extraboard.planning.markup.solution import OPTIMAL_GAP
from extraboard.planning.recourse.simplex import Floats

Progress = Callable[[str], None]
"""Is told each step, in a few words."""

_MASTER_GAP = 0.9 * OPTIMAL_GAP
_FAR = 0.004
_TIES_GAP, _TIES_NODES = 5e-4, 50
_MOST_CHOICES_IN_TURN = 1500
"""Reserves × patterns. With more, seniority makes the LP slow, which only has to show where the plan lies."""


class Decomposition:
    def __init__(
        self, objective: Objective, constraints: Constraints, allowed: Plan | None, progress: Progress
    ) -> None:
        """`allowed` is a plan that keeps the quotas, if there are any."""
        self._allowed = allowed
        self._objective, self._constraints, self._progress = objective, constraints, progress
        self._deadline, self._incumbent = objective.deadline, Incumbent(objective)
        self._shares: Floats | None = None
        """Of the last LP relaxation."""

    def run(self) -> Incumbent:
        """Its plan is None only if no plan is allowed."""
        incumbent = self._incumbent
        for step in (self._search, self._fall_back, self._bound_quickly):
            try:
                step()
            except OutOfTime:
                incumbent.hit_time_limit = True
        return incumbent

    def _search(self) -> None:
        objective, incumbent = self._objective, self._incumbent
        self._progress("Costing the scenarios")
        if isinstance(objective, OperationalObjective) and enumeration.is_small(self._constraints):
            plan = enumeration.cheapest(objective, self._constraints, incumbent.assignment_costs)
            if plan is not None:
                incumbent.offer(plan)
            incumbent.raise_bound(incumbent.value)
            return
        graph = PickGraph.of(self._constraints, self._deadline)
        in_turn = graph and self._constraints.open.size <= _MOST_CHOICES_IN_TURN
        shares = self._relax(self._constraints if in_turn else replace(self._constraints, seniority=None))
        if shares is None:
            return
        self._progress("Choosing patterns")
        if self._constraints.seniority and not self._pick(shares, graph):
            graph = None
        if objective.master_is_exact and self._needs_scip(graph):
            self._iterate(lambda: self._master(self._constraints))
        if isinstance(objective, OperationalObjective):
            self._finish(objective, shares, graph)

    def _relax(self, constraints: Constraints) -> Floats | None:
        """The LP relaxation's shares, with the tables exact around them. None if it has no solution."""
        objective = self._objective
        objective.tabulate_near(first_guess(objective), margin=1)
        while (relaxed := self._master(constraints, relaxed=True)).shares is not None:
            self._shares = relaxed.shares
            if objective.master_is_exact:
                self._incumbent.raise_bound(relaxed.bound)
            rostered = objective.rostered(relaxed.shares)
            if self._incumbent.out_of_time() or not objective.tabulate_near(rostered, margin=1):
                return relaxed.shares
        if relaxed.hit_time_limit:
            self._incumbent.hit_time_limit = True
            return objective.shares(self._rough_plan())
        self._incumbent.raise_bound(math.inf)
        return None

    def _pick(self, shares: Floats, graph: PickGraph | None) -> bool:
        """Searches under seniority. True if the beam search found a pick."""
        objective, incumbent, solved = self._objective, self._incumbent, None
        if graph and not incumbent.out_of_time():
            prices = incumbent.prices
            solved = self._iterate(
                lambda: search_picks(graph, prices, objective.curves(), _MASTER_GAP, self._deadline)
            )
        if solved is None or solved.value - solved.bound > _MASTER_GAP * abs(solved.value):
            self._search_slots(rounded(shares) if incumbent.plan is None else incumbent.plan)
            if incumbent.plan is None and self._allowed is not None:
                self._search_slots(self._allowed)
                self._offer(self._allowed)
            if incumbent.plan is not None and self._settle_ties(incumbent.plan):
                self._settle_ties(self._search_slots(incumbent.plan, waiting=True))
        return solved is not None

    def _settle_ties(self, plan: Plan) -> bool:
        """Slots do not say which of equal favorites someone takes. True if there were any to settle."""
        constraints, incumbent = self._constraints, self._incumbent
        if (
            not (constraints.seniority and constraints.allow(plan))
            or incumbent.proven
            or incumbent.out_of_time()
        ):
            return False
        choices = constraints.open & constraints.seniority.as_good(plan)
        if choices.sum() == len(choices):
            return False
        master = Master(replace(constraints, open=choices, seniority=None), self._deadline)
        cost = self._objective.add_to(master) + master.total(incumbent.prices)
        solved = scip.minimize(master, cost, gap=_TIES_GAP, nodes=_TIES_NODES)
        incumbent.hit_time_limit |= solved.hit_time_limit
        if solved.shares is not None:
            self._offer(solved.plan)
        return True

    def _search_slots(self, plan: Plan, waiting: bool = False) -> Plan:
        """Again, if the tables proved too low where it ended."""
        incumbent = self._incumbent
        # A search that has had its time leaves the grace to the bound.
        grace = FOR_A_PLAN if self._deadline.passed(-FOR_A_PLAN) else 0
        while True:
            slots = np.bincount(plan, minlength=incumbent.prices.shape[1])
            plan = search_slots(
                self._constraints,
                incumbent.estimates,
                slots,
                lambda: incumbent.out_of_time(grace),
                waiting=waiting,
            )
            estimate = incumbent.estimates(plan[None])[0]
            self._offer(plan)
            if incumbent.estimates(plan[None])[0] <= estimate + incumbent.tolerance:
                return plan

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
        incumbent = self._incumbent
        master = Master(constraints, self._deadline, relaxed=relaxed, grace=FOR_A_PLAN if relaxed else 0)
        cost = self._objective.add_to(master) + master.total(incumbent.prices)
        if constraints.seniority and incumbent.plan is not None:
            margin = 0.9 * incumbent.tolerance
            return scip.improve(master, cost, below=incumbent.value - margin, margin=margin)
        return scip.minimize(master, cost, gap=_MASTER_GAP)

    def _finish(self, objective: OperationalObjective, shares: Floats, graph: PickGraph | None) -> None:
        """Under the exact law of absences, which the searches so far may only have approximated."""
        incumbent = self._incumbent
        if incumbent.plan is None:
            self._offer(rounded(shares))
        if incumbent.plan is not None:
            self._offer(polish(objective, self._constraints, incumbent.prices, incumbent.plan))
            shares = objective.shares(incumbent.plan)
        if incumbent.out_of_time() or objective.master_is_exact:
            return
        self._progress("Proving the bound")
        if graph:
            prove_by_beam(objective, graph, incumbent, objective.rostered(shares))
        if self._needs_scip(graph):
            prove_by_cuts(objective, self._constraints, incumbent, objective.rostered(shares))

    def _needs_scip(self, graph: PickGraph | None) -> bool:
        """After a beam search, SCIP can only better a bound that is still far off."""
        incumbent = self._incumbent
        far = not graph or incumbent.value - incumbent.bound > _FAR * abs(incumbent.value)
        return far and not incumbent.proven and not incumbent.out_of_time()

    def _offer(self, plan: Plan) -> None:
        if self._constraints.allow(plan):
            self._incumbent.offer(plan)

    def _rough_plan(self) -> Plan:
        return by_need(self._objective, self._constraints) if self._shares is None else rounded(self._shares)

    def _fall_back(self) -> None:
        """For a search that stopped without a plan, or with the first poor one that SCIP came upon."""
        constraints, incumbent = self._constraints, self._incumbent
        if incumbent.plan is not None and incumbent.hit_time_limit and self._shares is not None:
            self._offer(rounded(self._shares))
        if incumbent.plan is not None or incumbent.bound == math.inf:
            return
        plan = self._rough_plan()
        if constraints.violations(plan[None])[0] > constraints.allowed_violation:
            plan = towards_quotas(constraints, plan)
        slots = np.bincount(plan, minlength=constraints.open.shape[1])
        (picked,), _ = picks(constraints, slots[None], ahead=True)
        for option in sorted((plan, picked), key=incumbent.assignment_cost):
            self._offer(option)
        if incumbent.plan is None and self._allowed is not None:
            self._offer(self._allowed)
        if incumbent.plan is None:  # all of those are short of the known duties, which the paper forbids
            master = Master(constraints, Deadline())
            solved = scip.any_plan(master, self._objective.add_to(master) + master.total(incumbent.prices))
            if solved.shares is not None:
                incumbent.offer(solved.plan)

    def _bound_quickly(self) -> None:
        objective, incumbent = self._objective, self._incumbent
        wanted = incumbent.hit_time_limit and not incumbent.proven and not objective.master_is_exact
        if wanted and isinstance(objective, OperationalObjective) and incumbent.plan is not None:
            bound_by_lp(
                objective, self._constraints, incumbent, objective.rostered(objective.shares(incumbent.plan))
            )
