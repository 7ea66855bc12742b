"""The back-test as one HTML file that needs nothing else."""

from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from extraboard.domain.wording import count
from extraboard.feeds.folder import DivisionFolder
from extraboard.study import charts
from extraboard.study.backtest import GENERATOR_NAMES, POLICY_NAMES, Backtest

_LINES_NAMED = 10


def figure(value: float | None, spec: str) -> str:
    return "–" if value is None else format(value, spec)


def verdict(backtest: Backtest) -> str:
    """The main finding in words, whichever way it falls."""
    ours, theirs = (
        sum(horizon.hours_lost for horizon in backtest.policies[name]) for name in ("extraboard", "practice")
    )
    text = f"extraboard's markups would have cancelled {ours:,.0f} hours of service, "
    if backtest.has_lineups:
        text = f"extraboard's markups and lineups would have left {ours:,.0f} hours of service uncovered, "
    text += f"against {theirs:,.0f} under a simulation of today's practice."
    change = backtest.change("hours_lost", "practice")
    if change and change.value and (change.margin is None or abs(change.value) <= change.margin):
        text += " That difference is within what luck could explain."
    return text


def contributions(backtest: Backtest) -> list[str]:
    steps = {
        "markup": "Our markups alone, under the rotation",
        "lineup": "Optimized lineups on top of them",
    }
    return [
        f"{steps[name]}: from {step.before:,.0f} to {step.after:,.0f} hours"
        + (f" ({step.percent:+.0f} percent)." if step.percent else ".")
        for name, step in backtest.contributions.items()
        if backtest.settings.lineup.method == "optimized"
    ]


def cautions(folder: DivisionFolder) -> list[str]:
    """The reader's. Why a row of absences was rejected is left out: that quotes it, and a report travels."""
    if not (rejected := folder.records.rejected):
        return folder.warnings
    lines = ", ".join(str(row) for row, _ in folder.rejected[:_LINES_NAMED])
    where = f"line{'s' * (rejected > 1)} {lines}{' and more' * (rejected > _LINES_NAMED)}"
    left_out = f"The figures leave out {count(rejected, 'rejected row')} of absences ({where})"
    return [f"{left_out}. “extraboard inspect” says why.", *folder.warnings]


def html_report(backtest: Backtest, folder: DivisionFolder) -> str:
    pages = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
    pages.filters["figure"] = figure
    forecasts = {name: horizons for name, horizons in backtest.forecasts.items() if horizons}
    days = [day for horizons in forecasts.values() for horizon in horizons for day in horizon.days]
    top = 1.05 * max((max(day.high, day.realized) for day in days), default=1) or 1
    return pages.get_template("backtest.html").render(
        backtest=backtest,
        cautions=cautions(folder),
        summaries=backtest.summaries,
        verdict=verdict(backtest),
        contributions=contributions(backtest),
        lost=charts.lost(backtest),
        policy_names=POLICY_NAMES,
        generator_names=GENERATOR_NAMES,
        cancelled_chart=charts.chart(partial(charts.cancelled_so_far, backtest)),
        choices_chart=charts.chart(partial(charts.choices_awarded, backtest), height=2.3),
        expected_chart=charts.chart(partial(charts.expected_and_realized, backtest)),
        forecast_charts={
            name: charts.chart(partial(charts.open_work, horizons, top), height=3)
            for name, horizons in forecasts.items()
        },
    )
