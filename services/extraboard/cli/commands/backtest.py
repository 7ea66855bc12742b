"""`backtest`: how the markups would have fared."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli import output
from extraboard.cli.analysis import Horizons, Jobs
from extraboard.domain.errors import InputError

if TYPE_CHECKING:
    from rich.table import Table

    from extraboard.study.backtest import Backtest
    from extraboard.study.forecast_backtest import ForecastBacktest

app = typer.Typer()


@app.command(rich_help_panel="Analysis")
def backtest(
    directory: output.DivisionFolder,
    out: Annotated[Path, typer.Option(help="Where to write the report.", dir_okay=False)] = Path(
        "backtest.html"
    ),
    horizons: Horizons = 26,
    jobs: Jobs = None,
    forecast_only: Annotated[
        bool, typer.Option("--forecast-only", help="Check the forecasts alone: no markups and no report.")
    ] = False,
    as_json: output.JsonFlag = False,
) -> None:
    """Compare our markups with the paper's and today's practice on a division's past, and write a report.

    Example: extraboard backtest north --out north.html
    """
    from extraboard.cli.folders import read_folder
    from extraboard.study.backtest import run_backtest
    from extraboard.study.logbook import Logbook
    from extraboard.study.report import html_report

    if forecast_only:
        _check_forecasts(directory, horizons, as_json)
        return
    if not out.parent.is_dir():
        raise InputError(f"--out: there is no folder {out.parent}; create it, or name another place")
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out: the report is a web page, so give {out.name} a name that ends in .html")
    folder = read_folder(directory)
    with output.progress("Playing the past") as advance:
        result = run_backtest(Logbook.of_folder(folder), horizons, jobs, advance)
    out.write_text(html_report(result, folder), encoding="utf-8")
    if as_json:
        output.print_json({**result.as_json(), "report": str(out)})
    else:
        _show(result)
        output.say(f"The report is in {out}")


def _check_forecasts(directory: Path, horizons: int, as_json: bool) -> None:
    from extraboard.cli.folders import read_folder
    from extraboard.study.forecast_backtest import ForecastBacktest
    from extraboard.study.logbook import Logbook

    logbook = Logbook.of_folder(read_folder(directory))
    episodes = logbook.episodes(horizons)
    result = ForecastBacktest.of(episodes)
    if as_json:
        output.print_json(result.as_json())
        return
    first, last = episodes[0].realized[0].date, episodes[-1].realized[-1].date
    output.say(f"{logbook.settings.name}, {first} to {last}", style="bold")
    output.console().print(_forecasts(result))
    for warning in result.warnings:
        output.warn(warning)


def _forecasts(result: "ForecastBacktest") -> "Table":
    from extraboard.study.backtest import GENERATOR_NAMES

    headings = "Error (CRPS), hours", "Of its scenarios", "Days in band", "Horizons in band"
    forecasts = output.table("Forecasts", *headings, numbers_from=1)
    for generator, accuracy in result.accuracy.items():
        errors = f"{accuracy.crps:.2f}", f"{accuracy.scenario_crps:.2f}"
        shares = f"{accuracy.days_in_band:.0%}", f"{accuracy.horizons_in_band:.0%}"
        forecasts.add_row(GENERATOR_NAMES[generator], *errors, *shares)
    return forecasts


def _show(result: "Backtest") -> None:
    from extraboard.domain.wording import REALIZED, UNCOVERED
    from extraboard.study.backtest import POLICY_NAMES
    from extraboard.study.report import contributions, figure, verdict

    output.say(f"{result.settings.name}, {result.dates[0]} to {result.dates[-1]}", style="bold")
    losses = (
        ("Uncovered hours", "Expected", "At best") if result.has_lineups else ("Cancelled hours", "Expected")
    )
    markups = output.table("Markups", "Cost", *losses, "Preference score", numbers_from=1)
    for policy, own in result.summaries.items():
        amounts = [own.cost, own.cancelled_hours, own.expected_cancelled_hours]
        if result.has_lineups:
            amounts = [
                own.lineup_cost,
                own.uncovered_hours,
                own.expected_uncovered_hours,
                own.cancelled_hours,
            ]
        score = figure(own.preference_score, ".2f")
        markups.add_row(POLICY_NAMES[policy], *(figure(amount, ",.0f") for amount in amounts), score)
    output.console().print(markups, _forecasts(result))
    output.say(verdict(result))
    for step in contributions(result):
        output.say(step)
    output.say(UNCOVERED if result.has_lineups else REALIZED, style="dim")
    for warning in result.warnings:
        output.warn(warning)
