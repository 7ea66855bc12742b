"""`board-size`: how many reserves to keep."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli import output
from extraboard.cli.analysis import Horizons, Jobs
from extraboard.domain.errors import InputError

if TYPE_CHECKING:
    from extraboard.study.sizing import Sizing

app = typer.Typer()

Target = Annotated[
    float | None,
    typer.Option(
        metavar="HOURS",
        min=0,
        help="The most cancelled hours that a horizon may average. By default, 1% of the work left open.",
    ),
]


@app.command("board-size", rich_help_panel="Analysis")
def board_size(
    directory: output.DivisionFolder,
    target: Target = None,
    horizons: Horizons = 26,
    jobs: Jobs = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Find the cheapest number of reserves for a division's past, and the smallest that meets a target.

    Example: extraboard board-size north --target 20
    """
    from extraboard.cli.folders import read_folder
    from extraboard.study.logbook import Logbook
    from extraboard.study.sizing import size_board

    if target is not None and not math.isfinite(target):
        raise InputError(f"--target: {target} is not a number of hours; give one such as 20")
    logbook = Logbook.of_folder(read_folder(directory))
    with output.progress("Trying boards") as advance:
        sizing = size_board(logbook, horizons, target, jobs, advance)
    if as_json:
        output.print_json(asdict(sizing))
    else:
        _show(sizing)


def _show(sizing: "Sizing") -> None:
    from extraboard.domain.wording import REALIZED

    output.say(f"{sizing.division}: an average horizon of the last {sizing.horizons}", style="bold")
    table = output.table(
        "Reserves", "Cost", "Cancelled hours", "Overtime hours", "Utilization", numbers_from=0
    )
    table.add_column()
    marks = {
        "today": sizing.current,
        "cheapest": sizing.cheapest,
        "smallest on target": sizing.smallest_on_target,
    }
    for size in sizing.sizes:
        own = ", ".join(mark for mark, reserves in marks.items() if reserves == size.reserves)
        used = "–" if size.utilization is None else f"{size.utilization:.0%}"
        figures = f"{size.cost:,.0f}", f"{size.cancelled_hours:,.1f}", f"{size.overtime_hours:,.1f}"
        table.add_row(str(size.reserves), *figures, used, own, style="bold" if own else None)
    output.console().print(table)
    output.say(f"The cheapest board has {sizing.cheapest} reserves.")
    goal = f"cancels at most {sizing.target_hours:g} hours a horizon"
    if sizing.smallest_on_target is None:
        output.say(f"No board of up to {sizing.sizes[-1].reserves} {goal}.")
    else:
        output.say(f"The smallest that {goal} has {sizing.smallest_on_target}.")
    output.say(REALIZED, style="dim")
    for warning in sizing.warnings:
        output.warn(warning)
