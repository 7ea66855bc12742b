"""`lineup`: who works what tomorrow, with no server."""

import datetime as dt
import math
from typing import Annotated

import typer

from extraboard.cli.output import DivisionFolder, JsonFlag, print_json, progress, say, warn
from extraboard.cli.wishes import parse_date

app = typer.Typer()


@app.command(rich_help_panel="Get started")
def lineup(
    directory: DivisionFolder,
    for_date: Annotated[
        str | None, typer.Option("--for", metavar="DATE", help="The day, as 2026-03-15. By default tomorrow.")
    ] = None,
    through: Annotated[
        str | None, typer.Option(metavar="DATE", help="Play every day up to this one: at most 366 days.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make tomorrow's lineup from a folder's files, or play past days without hindsight.

    Example: extraboard lineup north
    """
    from extraboard.cli.folders import read_folder
    from extraboard.replay.lineups.playing import dates_to_play, play_lineups

    first, last = parse_date("--for", for_date), parse_date("--through", through)
    folder, now = read_folder(directory), dt.datetime.now(dt.UTC)
    dates = dates_to_play(folder.settings.calendar.day_of(now), first, last)
    with progress("Making lineups") as advance:
        lineups, warnings = play_lineups(folder, dates, now, advance, math.inf if first else now.timestamp())
    for warning in warnings:
        warn(warning, stderr=True)
    if as_json:
        entries = [each.as_json() for each in lineups]
        print_json({"division": folder.settings.name, "warnings": warnings, "lineups": entries})
    else:
        for each in lineups:
            say(f"{each.worked.title}. {each.worked.standing} {each.worked.summary}")
