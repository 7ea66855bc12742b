"""A lower bound on a day's uncovered hours: an LP relaxation in which the whole day is known in advance.

Each reserve picks a slot to report in, and then works any share of each slot within the span, up to the
day's limit on work. Or they work one long run alone, or one vacant run without times. Rest, the week,
notice, transfers, relief points and the shortest part are all dropped, so no lawful lineup does better.
"""

from pyscipopt import Model, quicksum

from extraboard.planning.lineup.model import by_run, minutes_of, whole

SLOT = 15


def least_uncovered_hours(lineup, people):
    """Only the lineup's pieces and contract are read, not who has them."""
    contract, runs = lineup.contract, by_run(map(whole, lineup.pieces.values()))
    reach = -(-contract.max_span // SLOT) + 1  # a report may come at the very end of its slot
    demand = _minutes_by_slot(lineup, [part for run in runs for part in run])
    model = Model()
    model.hideOutput()
    cover, used = {slot: [] for slot in demand}, []

    for first in range(-(-(lineup.closes - lineup.opens) // SLOT)):
        used.append(reporting := model.addVar())
        minutes = {slot: model.addVar() for slot in range(first, first + reach) if slot in demand}
        for slot, worked in minutes.items():
            model.addCons(worked <= SLOT * reporting)
            cover[slot].append(worked)
        model.addCons(quicksum(minutes.values()) <= contract.max_work * reporting)
    for run in runs:
        if minutes_of(run) > contract.max_work or run[-1].end - run[0].start > contract.max_span:
            used.append(alone := model.addVar(ub=1))
            for slot, length in _minutes_by_slot(lineup, run).items():
                cover[slot].append(length * alone)
    used.append(seated := model.addVar(ub=lineup.open_duties))
    model.addCons(quicksum(used) <= people)

    uncovered = {slot: model.addVar() for slot in demand}
    for slot, wanted in demand.items():
        model.addCons(quicksum(cover[slot]) + uncovered[slot] >= wanted)
    model.setObjective(quicksum(uncovered.values()) + contract.open_duty * (lineup.open_duties - seated))
    model.optimize()
    assert model.getStatus() == "optimal"
    return max(model.getObjVal(), 0) / 60


def _minutes_by_slot(lineup, parts):
    minutes = {}
    for part in parts:
        start, end = part.start - lineup.opens, part.end - lineup.opens
        for slot in range(start // SLOT, -(-end // SLOT)):
            minutes[slot] = minutes.get(slot, 0) + min(end, (slot + 1) * SLOT) - max(start, slot * SLOT)
    return minutes
