"""`lineup`: who works what tomorrow, with no server."""

import datetime as dt
import math
from pathlib import Path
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
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            dir_okay=False,
            help="Also write a page to print (.html), .csv, .xlsx or TODS (.txt). Repeatable.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make tomorrow's lineup from a folder's files, or play past days without hindsight.

    Example: extraboard lineup north --out tomorrow.html
    """
    from extraboard.cli.folders import read_folder
    from extraboard.cli.lineup_out import check_out, write_out
    from extraboard.cli.lineups import show_lineups
    from extraboard.feeds.division import load_division
    from extraboard.replay.lineups.doubts import left_out
    from extraboard.replay.lineups.playing import dates_to_play, play_lineups

    first, last = parse_date("--for", for_date), parse_date("--through", through)
    division, now = load_division(directory), dt.datetime.now(dt.UTC)
    dates = dates_to_play(division.settings.calendar.day_of(now), first, last)
    for path in out or ():
        check_out(path, division)
    folder = read_folder(directory)
    with progress("Making lineups") as advance:
        lineups, warnings = play_lineups(folder, dates, now, advance, math.inf if first else now.timestamp())
    postings = [each.worked for each in lineups]
    read = left_out(folder)  # already shown, as the folder was read
    warnings += [text for path in out or () for text in write_out(path, division, postings, read + warnings)]
    if as_json:
        entries = [each.as_json() for each in lineups]
        print_json({"division": folder.settings.name, "warnings": read + warnings, "lineups": entries})
    else:
        show_lineups(postings)
        for path in out or ():
            say(f"Wrote {path}.")
    for warning in warnings:
        warn(warning, stderr=True)
