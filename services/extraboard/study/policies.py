"""The markups that a policy would have drawn up in past horizons, by markup-solver's own steps."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from extraboard.domain.briefing import Briefing
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Generator, Model, Settings, Solving
from extraboard.events.markups import Markup
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.solver import award_slots
from extraboard.services.markup_solver.brief import MEMORY, brief
from extraboard.services.markup_solver.draw_up import MarkupOrder, posted, solved
from extraboard.services.markup_solver.tables import Horizon
from extraboard.study.lineups import LineupMethod
from extraboard.study.logbook import Episode, with_generator
from extraboard.study.practice import slots_from_averages

Policy = Literal["extraboard", "paper", "practice"]

_MOST_SECONDS = 30
"""For one solve, since there are many."""


@dataclass(frozen=True)
class PolicyRun:
    policy: Policy
    settings: Settings
    roster: Sequence[Reserve]
    episodes: Sequence[Episode]
    expect: bool = True
    """Whether to spend the time on expected figures."""
    facts: Mapping[dt.date, Facts] | None = None
    """With them, lineups are played too."""
    rehearse: bool = False
    """Whether to estimate those, under the division's method alone, instead of playing each call."""

    @property
    def methods(self) -> tuple[LineupMethod, ...]:
        """Its own comes first. Ours also has the rotation, to tell the markup's gain from the lineup's."""
        method = self.settings.lineup.method
        if self.facts is None or method == "none":
            return ()
        if self.policy == "practice" or method == "rotation":
            return ("rotation",)
        return (method, "rotation") if self.policy == "extraboard" and not self.rehearse else (method,)


def markups(run: PolicyRun) -> Iterator[tuple[Episode, Markup]]:
    """Each follows on from the last, and from nothing that is made of it, so any scoring can take them."""
    settings = _settings_under(run.policy, run.settings)
    past: list[Horizon] = []
    for episode in run.episodes:
        scenarios = episode.scenarios[settings.forecast.generator]
        remembered = [horizon for horizon in past if horizon.start >= episode.start - MEMORY]
        briefing = brief(scenarios.division, episode.start, settings, run.roster, scenarios, remembered)
        markup = _draw_up(run, briefing, episode)
        past.append(Horizon(start=episode.start).under(markup))
        yield episode, markup


def _settings_under(policy: Policy, settings: Settings) -> Settings:
    """The division's own rules and prices hold under every policy."""
    generator: Generator = "paper" if policy == "paper" else "calibrated"
    model: Model = "paper" if policy == "paper" else "operational"
    solver = Solving(model=model, time_limit_seconds=min(settings.solver.time_limit_seconds, _MOST_SECONDS))
    rules = settings.rules.model_copy(update={"fairness_weight": 0} if policy == "paper" else {})
    return with_generator(settings, generator).model_copy(update={"solver": solver, "rules": rules})


def _draw_up(run: PolicyRun, briefing: Briefing, episode: Episode) -> Markup:
    expect = run.expect and run.policy != "practice"
    order = MarkupOrder("playback", version=1, origin="solver", request=run.policy, expect=expect)
    if run.policy != "practice":
        return solved(briefing, order)
    slots = slots_from_averages(briefing.settings.offered_patterns, episode.usual_hours, len(briefing.board))
    solution = award_slots(problem_of(briefing), slots)
    markup = posted(briefing, order, solution.assignment)
    return markup.model_copy(update={"hit_time_limit": solution.hit_time_limit})
