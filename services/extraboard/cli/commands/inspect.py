"""extraboard inspect"""

import datetime as dt
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli.output import JsonFlag, console, plain, print_json, progress, say, table, warn
from extraboard.domain.errors import InputError
from extraboard.domain.wording import count

if TYPE_CHECKING:
    from extraboard.feeds.division import Division
    from extraboard.feeds.inspection import InspectedDay, Inspection
    from extraboard.feeds.report import Report

app = typer.Typer()

_REJECTIONS_SHOWN = 200
_BAR = 40
_CURES = {
    "date_order": "add --date-order day-first, month-first or year-first, "
    "or set date_order under [absences] in division.toml",
    "sheet": "add --sheet, or set sheet under [absences] in division.toml",
}


class DateOrderChoice(StrEnum):
    DAY = "day-first"
    MONTH = "month-first"
    YEAR = "year-first"


@app.command(rich_help_panel="Get started")
def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Absences as CSV, TSV, xlsx, JSON or JSON Lines.")
    ],
    timezone: Annotated[str | None, typer.Option(metavar="TZ", help="Such as America/Chicago.")] = None,
    day_starts: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="When an operating day begins; 03:00 unless the division says."),
    ] = None,
    division: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Use this division folder's settings and mapping.")
    ] = None,
    date_order: Annotated[DateOrderChoice | None, typer.Option(help="For dates such as 03/04/2026.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's tab, or * for all.")] = None,
    json: JsonFlag = False,
) -> None:
    """Show how an absence file is read: its columns, its rejected rows and its hours.

    Example: extraboard inspect export.xlsx --timezone America/Chicago
    """
    from extraboard.feeds.inspection import inspect_absences
    from extraboard.feeds.layouts import ABSENCES
    from extraboard.feeds.tables.source import Source

    choices = {"date_order": date_order and date_order.value, "sheet": sheet}
    chosen = replace(_division(division, timezone, day_starts), cures=_CURES).choosing(ABSENCES, choices)
    with progress("Reading") as advance, _without_collector():
        now = dt.datetime.now(dt.UTC)
        found = inspect_absences(Source.of_path(file), chosen, now, advance, has_folder=division is not None)
    report = found.report
    if json:
        print_json(_as_json(found))
    elif report.records.read:
        _show_reading(report)
        _show_work(found, assumed_cycle=division is None)
    for warning in report.warnings:
        warn(warning, stderr=json)
    report.check_usable()
    if not report.records.accepted:
        raise InputError(f"{file} has no absences to use; export it again, or check the filters")


@contextmanager
def _without_collector() -> Iterator[None]:
    """It would go through a large file's rows again and again, and find nothing to free."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _division(folder: Path | None, timezone: str | None, day_starts: str | None) -> "Division":
    """The options win over the folder."""
    from extraboard.domain.settings import Settings, known_timezone, parse_day_start
    from extraboard.feeds.division import Division, load_division

    changes: dict[str, object] = {}
    for key, value, parse in (
        ("timezone", timezone, known_timezone),
        ("day_starts", day_starts, parse_day_start),
    ):
        try:
            changes |= {} if value is None else {key: parse(value)}
        except InputError as error:
            raise InputError(f"--{key.replace('_', '-')}: {error}") from None
    if folder:
        division = load_division(folder)
    elif timezone:
        division = Division(
            "inspect", Settings(name="inspect", timezone=timezone, first_horizon=dt.date(2026, 1, 4))
        )
    else:
        raise InputError(
            "the file's times need a place; add --timezone TZ, such as America/Chicago, or --division DIR"
        )
    return replace(division, settings=division.settings.model_copy(update=changes))


def _as_json(found: "Inspection") -> dict[str, object]:
    from extraboard.feeds.tables.tabs import tab_of

    report = found.report
    return {
        "records": asdict(report.records),
        "rejected": [
            each._asdict() | ({"tab": tab} if (tab := tab_of(each.row)) else {}) for each in report.rejected
        ],
        "days": [vars(day) | {"date": str(day.date)} for day in found.days],
        "reserve_days": found.reserve_days,
        "format": report.form,
        "columns": report.columns,
        "ignored_columns": report.ignored,
        "warnings": report.warnings,
    }


def _show_reading(report: "Report") -> None:
    say(f"{report.file}: {report.form}", style="bold")
    columns = table("Used as", "Column")
    for ours, theirs in report.columns.items():
        columns.add_row(ours, plain(theirs))
    if report.ignored:
        columns.add_row("(ignored)", plain(", ".join(report.ignored)), style="dim")
    console().print(columns)
    read, *outcomes = (f"{rows:,} {name}" for name, rows in asdict(report.records).items())
    say(f"Rows: {read} = {' + '.join(outcomes)}")
    shown = _REJECTIONS_SHOWN if report.records.accepted else 5  # or else they share one cause, as a rule
    for row, reason in report.rejected[:shown]:
        say(f"  line {row}: {reason}", style="red")
    if report.records.rejected > shown:
        say(f"  and {report.records.rejected - shown:,} more; --json lists up to 10,000")


def _show_work(found: "Inspection", *, assumed_cycle: bool) -> None:
    if days := found.days:
        hours, sudden = sum(day.minutes for day in days) / 60, sum(day.open_minutes for day in days) / 60
        dates = f"{days[0].date} to {days[-1].date}"
        say(f"\nRegular operators: {hours:,.1f} hours on {count(len(days), 'day')}, {dates}")
        duties = sum(day.known_duties for day in days)
        say(f"  known duties: {hours - sudden:,.1f} hours, in {duties:,} dut{'y' if duties == 1 else 'ies'}")
        say(f"  open work:    {sudden:,.1f} hours")
        if assumed_cycle:
            say(
                f"  This assumes two-week horizons from {found.first_horizon}; --division uses your own.",
                "dim",
            )
    if found.reserve_days:
        say(f"Reserves: {count(found.reserve_days, 'day')} missed")
    if days:
        _show_profiles(days)


def _show_profiles(days: list["InspectedDay"]) -> None:
    from extraboard.domain.calendar import weekday
    from extraboard.domain.patterns import DAY_NAMES

    by_weekday = {
        name[:3]: sum(d.minutes for d in days if weekday(d.date) == n) for n, name in enumerate(DAY_NAMES)
    }
    by_hour = {f"{hour:02}:00": sum(day.by_hour[hour] for day in days) for hour in range(24)}
    block = "█" if console().encoding.startswith("utf") else "#"
    for title, minutes in (("Weekday", by_weekday), ("From", by_hour)):
        profile = table(title, "Hours", "", numbers_from=1)
        profile.columns[2].justify = "left"
        for label, value in minutes.items():
            profile.add_row(label, f"{value / 60:,.1f}", block * round(_BAR * value / max(minutes.values())))
        console().print(profile)
