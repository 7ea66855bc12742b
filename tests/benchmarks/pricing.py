"""Would markups do better if they priced a day by what lineups leave uncovered, and not by hindsight?

python -m tests.benchmarks.pricing DIR... [--from DATE] [--horizons 6] [--cache FOLDER]

The trial swaps the best case's cancelled hours for the rehearsal's uncovered hours in the solver's tables.
Both kinds of markup are then played with real lineups, on days that neither saw.
"""

from unittest.mock import patch

import numpy as np

from extraboard.planning.forecast.sampling import even_ranks, total_at
from extraboard.planning.lineup.late_calls import timetable_on
from extraboard.planning.markup.objective import lower_hull
from extraboard.planning.recourse.value_function import ValueFunction
from extraboard.planning.rehearsal.expecting import responses_for
from extraboard.planning.rehearsal.response import mean_hours
from extraboard.services.markup_solver.draw_up import solved
from extraboard.study.intervals import mean_of
from tests.benchmarks.uncovered import cached, key_of, logbooks, options, outcomes, plays_of, runs_of


def uncovered_by_present(briefing):
    responses, present = responses_for(briefing), np.arange(len(briefing.members) + 1)[:, None]
    for day, known in zip(briefing.forecast.days, briefing.known_duties, strict=True):
        response = responses[timetable_on(briefing.settings, day.date)]
        work = total_at(day, even_ranks(200)) / 60 + known * response.known_duty_hours
        yield lower_hull(mean_hours(response, work, present).mean(axis=1))


def solved_by_lineups(briefing, order):
    uncovered, price = list(uncovered_by_present(briefing)), briefing.settings.costs.cancelled_hour

    class PricedByLineups(ValueFunction):
        def _with_call_ins(self, day, figures):
            costs, cancelled = super()._with_call_ins(day, figures).T
            # Overtime and pauses stay those of the best case, which is exact only within its window.
            places = np.arange(len(costs))
            exact = places.clip(self._low[day] + self._known[day], self._high[day] + self._known[day])
            premiums = (costs - price * cancelled)[exact.clip(max=places[-1])]
            return np.column_stack([premiums + price * uncovered[day][places], cancelled])

    with patch("extraboard.planning.markup.objective.ValueFunction", PricedByLineups):
        return solved(briefing, order)


def figures(run, horizon):
    own = horizon[run.methods[0]]
    points = horizon["preference"] * len(horizon["assignment"]) * run.settings.costs.preference_point
    return own["uncovered_hours"], own["cost"], own["cost"] - points


def changes(name, logbook, asked):
    ours, practice = runs_of(logbook, asked)
    by_hindsight = plays_of(name, asked, ours, practice)[0]
    with patch("extraboard.study.policies.solved", solved_by_lineups):
        by_lineups = cached(asked.cache, f"{key_of(name, ours)}-priced", lambda: outcomes(ours))
    return [
        np.subtract(figures(ours, trial), figures(ours, usual))
        for trial, usual in zip(by_lineups, by_hindsight, strict=True)
    ]


def show(name, rows):
    hours, cost, net = map(mean_of, np.transpose(rows))
    print(
        f"{name}: over {len(rows)} horizons, pricing by lineups changes a horizon's uncovered hours by "
        f"{hours:+.1f}, its cost by {cost:+.0f}, and its cost less preferences by {net:+.0f}",
        flush=True,
    )


def main():
    asked, rows = options(__doc__), []
    for name, logbook in logbooks(asked):
        show(name, own := changes(name, logbook, asked))
        rows += own
    show("All", rows)


if __name__ == "__main__":
    main()
