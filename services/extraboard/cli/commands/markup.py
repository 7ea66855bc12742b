"""`markup` and `why-not`: day one, with no server."""

import datetime as dt
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from extraboard.cli.output import DivisionFolder, JsonFlag, print_json, progress, say
from extraboard.cli.wishes import Forbid, ForDate, Pin, SlotsOption, Swap, Wishes, parse_date

app = typer.Typer()


@app.command(rich_help_panel="Get started")
def markup(
    directory: DivisionFolder,
    for_date: ForDate = None,
    pin: Pin = None,
    forbid: Forbid = None,
    swap: Swap = None,
    slots: SlotsOption = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write it, as .csv or .xlsx.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make the markup for the next horizon from a folder's files, ready to post.

    Example: extraboard markup north --pin R007=Sat-Sun
    """
    from extraboard.cli.folders import read_folder
    from extraboard.cli.markup_out import check_out, write_out
    from extraboard.cli.markups import show_markup
    from extraboard.feeds.division import load_division
    from extraboard.replay.one_horizon import one_horizon

    holding, wishes = parse_date("--for", for_date), Wishes(pin, forbid, swap, slots)
    folder = read_folder(directory)
    if out:
        check_out(out, load_division(directory))
    request = partial(wishes.request, author="command line") if wishes else None
    with progress("Planning"):
        outcome = one_horizon(folder, dt.datetime.now(dt.UTC), holding, request)
    if out:
        write_out(out, outcome.markup)
    if as_json:
        print_json(outcome.as_json())
    else:
        show_markup(outcome)


@app.command("why-not", rich_help_panel="Dispatch")
def why_not(
    directory: DivisionFolder,
    reserve: Annotated[str, typer.Argument(help="The reserve's id.")],
    pattern: Annotated[str, typer.Argument(help="The days off that they ask about.")],
    for_date: ForDate = None,
    pin: Pin = None,
    forbid: Forbid = None,
    swap: Swap = None,
    slots: SlotsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Say why a folder's markup does not give a reserve a pattern. For a live markup, use the console.

    Example: extraboard why-not north R007 Sat-Sun
    """
    from extraboard.cli.folders import read_folder
    from extraboard.planning.markup.briefing import explain
    from extraboard.replay.one_horizon import one_horizon

    holding, folder = parse_date("--for", for_date), read_folder(directory)
    pattern = folder.settings.offered(pattern)
    wishes = Wishes(pin, forbid, swap, slots)
    request = partial(wishes.request, author="command line") if wishes else None
    with progress("Planning"):
        made = one_horizon(folder.without_lineups(), dt.datetime.now(dt.UTC), holding, request).markup
        explanation = explain(made.briefing, made.assignment, reserve, pattern, made.decided_by)
    if as_json:
        print_json(explanation.model_dump(mode="json"))
    else:
        say(explanation.message)
        for detail in explanation.details:
            say(f"  {detail}")
