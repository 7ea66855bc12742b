"""`signup`: the slots to post before a pick, and where the pick stands."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli.output import (
    DivisionFolder,
    JsonFlag,
    console,
    plain,
    print_json,
    progress,
    say,
    table,
    warn,
)
from extraboard.cli.wishes import ForDate, parse_date

if TYPE_CHECKING:
    from extraboard.printouts.signup import PickSheet

app = typer.Typer()


@app.command(rich_help_panel="Dispatch")
def signup(
    directory: DivisionFolder,
    for_date: ForDate = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the sheet, as .csv.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the slots to post for the next horizon, or the pick of those in the folder's signup.csv.

    Example: extraboard signup north --out north/signup.csv
    """
    from extraboard.cli.folders import read_folder
    from extraboard.cli.markup_out import check_out
    from extraboard.feeds.division import load_division
    from extraboard.feeds.layouts import SIGNUP
    from extraboard.printouts.signup import PickSheet
    from extraboard.replay.one_horizon import one_horizon

    holding, folder = parse_date("--for", for_date), read_folder(directory)
    if out:
        check_out(out, load_division(directory), SIGNUP, (".csv",))
    with progress("Planning"):
        outcome = one_horizon(folder.without_lineups().under_seniority(), dt.datetime.now(dt.UTC), holding)
    sheet = PickSheet(outcome.markup)
    if out:
        out.write_bytes(sheet.as_csv())
    if as_json:
        print_json(sheet.as_json())
    else:
        _show(sheet)


def _show(sheet: "PickSheet") -> None:
    briefing = sheet.markup.briefing
    dates, kinds = briefing.dates, bool(briefing.settings.kinds)
    what = "posted slots" if sheet.is_posted else "slots to post"
    say(f"{briefing.settings.name}: {what} for {dates[0]:%a %d %b} to {dates[-1]:%a %d %b %Y}", "bold")
    slots = table(*["Kind"] * kinds, "Days off", "Slots", "Left")
    for each in sheet.counts:
        slots.add_row(*[plain(each.kind)] * kinds, each.pattern, str(each.slots), str(each.left))
    picks = table(*["Kind"] * kinds, "Pick", "Reserve", "Days off", "")
    for turn in sheet.turns:
        number, member, pattern, entered = turn
        how = "pinned" if member.pinned else "entered" if entered else turn.by_default
        who = plain(f"{member.id} {member.name}".strip())
        picks.add_row(*[plain(member.kind)] * kinds, str(number), who, pattern, how)
    console().print(slots)
    for total in sheet.totals:
        say(f"{total.text}.")
    console().print(picks)
    for warning in sheet.markup.warnings:
        warn(warning)
    if not sheet.is_posted:
        say("To post them, save the sheet in the folder as signup.csv, with --out.", "dim")
