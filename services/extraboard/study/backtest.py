"""How each forecast and each way of drawing up markups would have fared in a division's past."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise

from extraboard.domain.settings import Generator, Settings
from extraboard.domain.wording import count
from extraboard.study.boards import has_absent_reserves, real_board, stand_in_rate
from extraboard.study.forecast_backtest import ForecastBacktest
from extraboard.study.intervals import Interval, ratio_of
from extraboard.study.logbook import Episode, Logbook
from extraboard.study.parallel import Progress
from extraboard.study.playback import Played, Summary, play_all
from extraboard.study.policies import Policy, PolicyRun

POLICY_NAMES: dict[Policy, str] = {
    "extraboard": "extraboard",
    "paper": "The paper's model",
    "practice": "Today's practice",
}
GENERATOR_NAMES: dict[Generator, str] = {"calibrated": "Calibrated", "paper": "The paper's"}


@dataclass(frozen=True)
class Contribution:
    """Uncovered hours before and after one step."""

    before: float
    after: float
    percent: Interval | None


@dataclass(frozen=True)
class Backtest(ForecastBacktest):
    settings: Settings
    policies: Mapping[Policy, Sequence[Played]]

    @property
    def dates(self) -> list[dt.date]:
        """The days that were scored."""
        return [date for horizon in self.policies["extraboard"] for date in horizon.days]

    @property
    def summaries(self) -> dict[Policy, Summary]:
        return {name: Summary.of(played) for name, played in self.policies.items()}

    def change(self, figure: str, against: Policy) -> Interval | None:
        """Ours against another policy's, in percent, for `hours_lost` or `real_cost`."""
        ours, theirs = (
            [getattr(horizon, figure) for horizon in self.policies[name]] for name in ("extraboard", against)
        )
        return _change(ours, theirs)

    @property
    def has_lineups(self) -> bool:
        return self.settings.lineup.method != "none"

    @property
    def contributions(self) -> dict[str, Contribution]:
        """From today's practice to ours in two steps: first the days off, and then the lineup's method."""
        if not self.has_lineups:
            return {}
        ours = self.policies["extraboard"]
        steps = {
            "practice": [horizon.hours_lost for horizon in self.policies["practice"]],
            "markup": [horizon.lined_up("rotation").uncovered_hours for horizon in ours],
            "lineup": [horizon.hours_lost for horizon in ours],
        }
        return {
            name: Contribution(sum(before), sum(after), _change(after, before))
            for (_, before), (name, after) in pairwise(steps.items())
        }

    def as_json(self) -> dict[str, object]:
        return {
            "division": self.settings.name,
            "first_day": str(self.dates[0]),
            "last_day": str(self.dates[-1]),
            "days_scored": len(self.dates),
            **super().as_json(),
            "policies": {name: asdict(summary) for name, summary in self.summaries.items()},
            "contributions": {name: asdict(step) for name, step in self.contributions.items()},
            "horizons": [
                {"horizon_start": str(horizon.start), "days_scored": len(horizon.days)}
                | {name: asdict(Summary.of([played[at]])) for name, played in self.policies.items()}
                for at, horizon in enumerate(self.policies["extraboard"])
            ],
        }


def _change(ours: Sequence[float], theirs: Sequence[float]) -> Interval | None:
    """In percent. Horizons are paired."""
    ratio = ratio_of(ours, theirs)
    return ratio and Interval(100 * (ratio.value - 1), ratio.margin and 100 * ratio.margin)


def run_backtest(
    logbook: Logbook, horizons: int, jobs: int | None = None, progress: Progress | None = None
) -> Backtest:
    """Over the last so many horizons."""
    episodes, board = logbook.episodes(horizons), real_board(logbook)
    facts = None if logbook.settings.lineup.method == "none" else logbook.facts(episodes)
    runs = [
        PolicyRun(policy, logbook.settings, board.roster, board.meets(episodes), facts=facts)
        for policy in POLICY_NAMES
    ]
    policies = dict(zip(POLICY_NAMES, play_all(runs, jobs, progress), strict=True))
    checked = ForecastBacktest.of(episodes)
    warnings = [*checked.warnings, *_warnings(logbook, episodes, policies)]
    return Backtest(checked.forecasts, warnings, logbook.settings, policies)


def _warnings(
    logbook: Logbook, episodes: Sequence[Episode], policies: Mapping[Policy, Sequence[Played]]
) -> Iterator[str]:
    dates = [day.date for episode in episodes for day in episode.realized]
    if unknown := (dates[-1] - dates[0]).days + 1 - len(dates):
        yield f"The totals leave out {count(unknown, 'day')} without data."
    if not logbook.roster:
        yield "There are no reserves, so every markup cancels all the work. List them in reserves.csv."
    elif not has_absent_reserves(episodes) and stand_in_rate(logbook):
        yield (
            f"No absences of reserves are on record. The markups expect {stand_in_rate(logbook):.0%} "
            "and are scored with none, so realized figures will tend to fall short of expected ones."
        )
    if logbook.roster and logbook.settings.rules.award != "seniority":
        yield (
            "Today's practice picks by seniority and our markups do not, which may explain part of any gain. "
            'If the contract requires seniority, set rules.award = "seniority" and run this again.'
        )
    for policy, played in policies.items():
        if late := sum(horizon.hit_time_limit for horizon in played):
            yield f"{POLICY_NAMES[policy]}: {late} of its markups are the best found in time, not proven."
