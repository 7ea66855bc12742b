"""How many reserves a division should keep: its past, played through with boards of several sizes."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.roster import MOST_RESERVES
from extraboard.study.boards import board_of, current_reserves, has_absent_reserves, stand_in_rate
from extraboard.study.hiring import HiringPlan, Training, attrition_of, plan_hiring, sign_up_scale
from extraboard.study.logbook import Episode, Logbook
from extraboard.study.parallel import Progress
from extraboard.study.playback import Summary, play_all
from extraboard.study.policies import PolicyRun

DEFAULT_TARGET_SHARE = 0.01
"""Of the work left open, known duties included."""
_RESERVES_PER_DAILY_DUTY = 1.9
"""Only where the search begins."""
_USUAL_SIZES_TRIED = 12
_A_YEAR = 364 * DAY


@dataclass(frozen=True)
class Size:
    """Means for a whole horizon."""

    reserves: int
    cost: float
    cancelled_hours: float
    utilization: float | None
    overtime_hours: float
    uncovered_hours: float | None = None
    """Under lineups, as are the next two. The figures above are of the best case."""
    lineup_cost: float | None = None
    lineup_overtime_hours: float | None = None

    @property
    def hours_lost(self) -> float:
        return self.cancelled_hours if self.uncovered_hours is None else self.uncovered_hours

    @property
    def real_cost(self) -> float:
        return self.cost if self.lineup_cost is None else self.lineup_cost


@dataclass(frozen=True)
class Sizing:
    division: str
    horizons: int
    current: int
    target_hours: float
    cheapest: int
    smallest_on_target: int | None
    """None if no size that was tried meets the target."""
    sizes: list[Size]
    hiring: HiringPlan
    warnings: list[str]


def size_board(
    logbook: Logbook,
    horizons: int,
    today: dt.date,
    training: Training,
    attrition: float | None = None,
    target_hours: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Sizing:
    """`target_hours` is the most service that a horizon may lose on average."""
    settings, episodes = logbook.settings, logbook.episodes(horizons, ["calibrated"])
    days = [shape for episode in episodes for shape in episode.realized]
    duty_hours = settings.duties.known_duty_hours
    daily_hours = sum(day.open_minutes / 60 + day.known_duties * duty_hours for day in days) / len(days)
    per_horizon = settings.calendar.horizon_days / len(days)
    if target_hours is None:
        target_hours = round(DEFAULT_TARGET_SHARE * daily_hours * settings.calendar.horizon_days, 1)
    current = sum(reserve.employed_on(today) for reserve in logbook.roster)
    search = BoardSearch(
        round(_RESERVES_PER_DAILY_DUTY * daily_hours / settings.duties.guarantee_hours), target_hours
    )

    facts = None if settings.lineup.method == "none" else logbook.facts(episodes)
    tried: dict[int, Size] = {}
    late, wanted = 0, sorted({*search.first(), current})

    def report(done: float, steps: float) -> None:
        if progress:
            most = max(_USUAL_SIZES_TRIED, len(tried) + len(wanted) + 1)
            progress(len(tried) + len(wanted) * done / steps, most)

    while wanted:
        boards = [board_of(size, logbook, episodes) for size in wanted]
        runs = [
            PolicyRun(
                "extraboard", settings, board.roster, board.meets(episodes), False, facts, rehearse=True
            )
            for board in boards
        ]
        for size, played in zip(wanted, play_all(runs, jobs, report), strict=True):
            summary = Summary.of(played)
            tried[size], late = _size(size, summary, per_horizon), late + summary.hit_time_limit
        wanted = search.next(tried)

    cheapest, enough = _cheapest(tried), search.smallest_on_target(tried)
    scale = partial(sign_up_scale, settings.timetable)
    per_service = max(cheapest, enough or 0) / fmean(scale(day.date) for day in days)
    needed = {day: per_service * scale(day) for day in days_between(today, today + _A_YEAR)}
    if attrition is None and logbook.covered:
        first, last = logbook.covered
        attrition = attrition_of(logbook.roster, max(first, last - _A_YEAR), last)
    return Sizing(
        division=settings.name,
        horizons=len(episodes),
        current=current,
        target_hours=target_hours,
        cheapest=cheapest,
        smallest_on_target=enough,
        sizes=[tried[size] for size in sorted(tried)],
        hiring=plan_hiring(logbook.roster, needed, attrition, training),
        warnings=list(_warnings(logbook, episodes, max(tried), late, attrition)),
    )


@dataclass(frozen=True)
class BoardSearch:
    """Takes cost to have one trough, and the hours lost to fall as the board grows."""

    guess: int
    target_hours: float

    @property
    def step(self) -> int:
        return max(round(self.guess / 8), 1)

    def first(self) -> set[int]:
        return {min(max(self.guess + steps * self.step, 0), MOST_RESERVES) for steps in range(-2, 3)}

    def next(self, tried: Mapping[int, Size]) -> list[int]:
        """Empty once the neighbors of both answers have been tried."""
        cheapest, enough = _cheapest(tried), self.smallest_on_target(tried)
        wanted = {self._below(cheapest, tried), self._above(cheapest, tried)}
        if enough is not None:
            wanted.add(self._below(enough, tried))
        elif max(tried) < 4 * self.guess + 50:  # beyond that, what is left is work that no duty can reach
            wanted.add(self._above(max(tried), tried))
        return sorted(wanted - set(tried))

    def smallest_on_target(self, tried: Mapping[int, Size]) -> int | None:
        return min((size for size in tried if tried[size].hours_lost <= self.target_hours), default=None)

    def _below(self, size: int, tried: Mapping[int, Size]) -> int:
        lower = [other for other in tried if other < size]
        return (max(lower) + size) // 2 if lower else max(size - self._stride(size), 0)

    def _above(self, size: int, tried: Mapping[int, Size]) -> int:
        higher = [other for other in tried if other > size]
        return (min(higher) + size + 1) // 2 if higher else min(size + self._stride(size), MOST_RESERVES)

    def _stride(self, size: int) -> int:
        return max(abs(size - self.guess) // 2, self.step)


def _cheapest(tried: Mapping[int, Size]) -> int:
    return min(tried, key=lambda size: (tried[size].real_cost, size))


def _size(reserves: int, summary: Summary, per_horizon: float) -> Size:
    cost, cancelled, overtime = (
        round(figure * per_horizon, 2)
        for figure in (summary.cost, summary.cancelled_hours, summary.overtime_hours)
    )
    lineups = (
        None if figure is None else round(figure * per_horizon, 2)
        for figure in (summary.uncovered_hours, summary.lineup_cost, summary.lineup_overtime_hours)
    )
    return Size(reserves, cost, cancelled, summary.utilization, overtime, *lineups)


def _warnings(
    logbook: Logbook, episodes: Sequence[Episode], largest: int, late: int, attrition: float | None
) -> Iterator[str]:
    if (days := sum(len(episode.realized) for episode in episodes)) < 350:
        yield f"This rests on {days} days. Less than a year may miss the division's busiest season."
    if not has_absent_reserves(episodes):
        rate = stand_in_rate(logbook)
        yield f"No absences of reserves are on record, so they are drawn at random, {rate:.0%} a day."
    elif largest > (twice := 2 * len(current_reserves(logbook))) > 0:
        yield (
            f"Boards of over {twice} may lose fewer hours than is shown. They meet the recorded absences "
            "of reserves many times over, however few of them are rostered that day."
        )
    if logbook.settings.kinds and logbook.settings.lineup.method != "none":
        yield (
            "These lineups work and pay every kind of reserve under the division's own terms. "
            "Only the figures at best follow each kind's."
        )
    if attrition is None:
        yield "The roster shows nobody who left, so the hiring plan has no attrition. Give --attrition."
    if late:
        yield f"{late} of the markups are the best found in time, not proven ones."
