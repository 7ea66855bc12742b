"""`board-size`: how many reserves to keep."""

import datetime as dt
import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli import output
from extraboard.cli.analysis import Horizons, Jobs
from extraboard.domain.errors import InputError

if TYPE_CHECKING:
    from extraboard.study.hiring import HiringPlan
    from extraboard.study.sizing import Sizing

app = typer.Typer()

Target = Annotated[
    float | None,
    typer.Option(
        metavar="HOURS",
        min=0,
        help="The most hours that a horizon may lose on average. By default, 1% of the work left open.",
    ),
]
Attrition = Annotated[
    float | None,
    typer.Option(
        metavar="PERCENT",
        min=0,
        max=95,
        help="Of the board, leaving in a year. By default, as in reserves.csv.",
    ),
]
Weeks = Annotated[int, typer.Option(min=0, max=52, help="From the start of a class to the board.")]
Classes = Annotated[
    list[str] | None,
    typer.Option(
        "--class",
        metavar="DATE[:SEATS]",
        help="A training class's start; repeat it for each. By default, the first of every month.",
    ),
]


@app.command("board-size", rich_help_panel="Analysis")
def board_size(
    directory: output.DivisionFolder,
    target: Target = None,
    attrition: Attrition = None,
    training_weeks: Weeks = 8,
    classes: Classes = None,
    horizons: Horizons = 26,
    jobs: Jobs = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Find how many reserves a division's past called for, and how many to hire by when.

    Example: extraboard board-size north --target 20
    """
    from extraboard.cli.folders import read_folder
    from extraboard.study.hiring import Training
    from extraboard.study.logbook import Logbook
    from extraboard.study.sizing import size_board

    if target is not None and not math.isfinite(target):
        raise InputError(f"--target: {target} is not a number of hours; give one such as 20")
    if attrition is not None and math.isnan(attrition):
        raise InputError("--attrition: give a percentage, such as 15")
    seats = _seats(classes or [])
    logbook = Logbook.of_folder(read_folder(directory))
    today = logbook.settings.calendar.day_of(dt.datetime.now(dt.UTC))
    if past := [start for start in seats if start < today]:
        raise InputError(f"--class: {past[0]} is past; list its trainees in reserves.csv, with a first_day")
    training, leaving = Training(training_weeks, seats), attrition and attrition / 100
    with output.progress("Trying boards") as advance:
        sizing = size_board(logbook, horizons, today, training, leaving, target, jobs, advance)
    if as_json:
        output.print_json(json.loads(json.dumps(asdict(sizing), default=str)))
    else:
        _show(sizing)


def _seats(classes: list[str]) -> dict[dt.date, int | None]:
    seats: dict[dt.date, int | None] = {}
    for text in classes:
        day, limited, limit = text.partition(":")
        try:
            start, most = dt.date.fromisoformat(day.strip()), int(limit) if limited else None
        except ValueError:
            raise InputError(
                f"--class: write {text[:40]!r} as 2027-03-01, or 2027-03-01:12 for 12 seats"
            ) from None
        if start in seats or (most is not None and most < 1):
            raise InputError(f"--class: give {start} once, with one seat or more")
        seats[start] = most
    return seats


def _show(sizing: "Sizing") -> None:
    from extraboard.domain.wording import REALIZED, UNCOVERED

    output.say(f"{sizing.division}: an average horizon of the last {sizing.horizons}", style="bold")
    lineups = sizing.sizes[0].uncovered_hours is not None
    losses = ("Uncovered hours", "At best") if lineups else ("Cancelled hours",)
    table = output.table("Reserves", "Cost", *losses, "Overtime hours", "Utilization", numbers_from=0)
    table.add_column()
    marks = {
        "today": sizing.current,
        "cheapest": sizing.cheapest,
        "smallest on target": sizing.smallest_on_target,
    }
    for size in sizing.sizes:
        own = ", ".join(mark for mark, reserves in marks.items() if reserves == size.reserves)
        used = "–" if size.utilization is None else f"{size.utilization:.0%}"
        hours = [size.cancelled_hours, size.overtime_hours]
        if lineups:
            hours = [size.hours_lost, size.cancelled_hours, size.lineup_overtime_hours or 0]
        figures = f"{size.real_cost:,.0f}", *(f"{each:,.1f}" for each in hours)
        table.add_row(str(size.reserves), *figures, used, own, style="bold" if own else None)
    output.console().print(table)
    output.say(f"The cheapest board has {sizing.cheapest} reserves.")
    goal = f"loses at most {sizing.target_hours:g} hours a horizon"
    if sizing.smallest_on_target is None:
        output.say(f"No board of up to {sizing.sizes[-1].reserves} {goal}.")
    else:
        output.say(f"The smallest that {goal} has {sizing.smallest_on_target}.")
    output.say(UNCOVERED if lineups else REALIZED, style="dim")
    _show_hiring(sizing.hiring)
    for warning in sizing.warnings:
        output.warn(warning)


def _show_hiring(plan: "HiringPlan") -> None:
    from extraboard.domain.wording import count

    leaving = "if nobody else leaves" if plan.attrition is None else f"with {plan.attrition:.0%} leaving"
    output.say(f"\nThe year ahead, {leaving}", style="bold")
    table = output.table("On", "Needed", "Without hiring", "With it", numbers_from=1)
    for month in plan.months:
        boards = month.needed, month.without_hiring, month.with_hiring
        table.add_row(str(month.date), *(f"{reserves:.1f}" for reserves in boards))
    output.console().print(table)
    for each in plan.hires:
        output.say(f"Hire {each.hire} by {each.by}, to join the board on {each.on_board}.")
    if plan.short_from:
        days = count(plan.days_short, "day")
        output.say(f"The board is short on {days} from {plan.short_from}, which no class can fill in time.")
    elif not plan.hires:
        output.say("Nobody needs to be hired.")
