"""The back-test's charts, as SVG to put straight into a page. Line styles and labels back up color."""

# matplotlib.dates has no types.
# mypy: allow-untyped-calls

import datetime as dt
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from extraboard.domain.calendar import days_between
from extraboard.study.accuracy import HorizonChecked
from extraboard.study.backtest import POLICY_NAMES, Backtest

_INK, _BLUE, _PALE = "#14213d", "#2563c9", "#d0e0f8"
_LINES: dict[str, dict[str, Any]] = {
    "extraboard": {"color": _BLUE, "linewidth": 2.4},
    "paper": {"color": "#b45309", "linewidth": 1.7, "linestyle": (0, (5, 2))},
    "practice": {"color": "#5a6478", "linewidth": 1.9, "linestyle": (0, (1, 1.5))},
}
_CHOICES = {"1st choice": "#17408b", "2nd": "#2f6fd6", "3rd": "#9dbdf0", "Lower, or not ranked": "#e4e8ef"}
_LOOK: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "backtest",
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#aab3c4",
    "axes.axisbelow": True,
    "legend.frameon": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), "#3c465c"),
}


def chart(draw: Callable[[Axes], None], height: float = 3.6) -> str:
    with mpl.rc_context(_LOOK):
        figure = Figure(figsize=(10, height), layout="constrained")
        draw(figure.add_subplot())
        figure.legend(loc="outside upper left", ncols=4)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    drawing = text.getvalue()
    drawing = re.sub(r' xmlns(:\w+)?="[^"]*"', "", drawing[drawing.index("<svg") :])
    return re.sub(r"font-family: [^;\"]*", "font-family: inherit", drawing)


def lost(backtest: Backtest) -> str:
    return "Uncovered" if backtest.has_lineups else "Cancelled"


def cancelled_so_far(backtest: Backtest, axes: Axes) -> None:
    """The lines break at days without data, where a level stretch would say that nothing was lost."""
    dates = days_between(backtest.dates[0], backtest.dates[-1])
    for policy, played in backtest.policies.items():
        losses = (hours for horizon in played for hours in horizon.losses)
        so_far = dict(zip(backtest.dates, accumulate(losses), strict=True))
        hours = [so_far.get(date, np.nan) for date in dates]
        axes.plot(date2num(dates), hours, label=POLICY_NAMES[policy], **_LINES[policy])
    _over_time(axes, f"{lost(backtest)} hours, running total")


def choices_awarded(backtest: Backtest, axes: Axes) -> None:
    for row, played in enumerate(backtest.policies.values()):
        lines = [line for horizon in played for line in horizon.schedule.lines if line.pattern]
        places = Counter(min(line.choice or len(_CHOICES), len(_CHOICES)) for line in lines)
        left = 0.0
        for place, (name, color) in enumerate(_CHOICES.items(), 1):
            share = 100 * places[place] / max(len(lines), 1)
            bar = axes.barh(row, share, 0.7, left, color=color, label=None if row else name)
            if share >= 4:
                axes.bar_label(
                    bar, [f"{share:.0f}%"], label_type="center", color="white" if place < 3 else _INK
                )
            left += share
    axes.set_yticks(range(len(backtest.policies)), [POLICY_NAMES[policy] for policy in backtest.policies])
    axes.set(xlim=(0, 100), xlabel="Percent of the patterns awarded")
    axes.invert_yaxis()


def expected_and_realized(backtest: Backtest, axes: Axes) -> None:
    """A horizon that is not over is set against the band of its days so far."""
    likely = [(horizon, own) for horizon in backtest.policies["extraboard"] if (own := horizon.likely_lost)]
    played = [horizon for horizon, _ in likely]
    expected, lows, highs = np.reshape([own for _, own in likely], (-1, 3)).T
    length = backtest.settings.calendar.horizon_days
    middles, width = date2num([horizon.start for horizon in played]) + length / 2, 0.7 * length
    axes.bar(middles, highs - lows, width, lows, color=_PALE, label="10–90% band")
    axes.hlines(expected, middles - width / 2, middles + width / 2, _BLUE, linewidth=2, label="Expected")
    realized = [horizon.hours_lost for horizon in played]
    axes.plot(middles, realized, "o", color=_INK, markersize=5, clip_on=False, label="Realized")
    axes.use_sticky_edges = False
    _over_time(axes, f"{lost(backtest)} hours in a horizon")


def open_work(horizons: Sequence[HorizonChecked], top: float, axes: Axes) -> None:
    checked = {day.date: day for horizon in horizons for day in horizon.days}
    dates: list[dt.date] = days_between(min(checked), max(checked))
    low, mean, high, realized = (
        [getattr(checked.get(date), name, float("nan")) for date in dates]
        for name in ("low", "mean", "high", "realized")
    )
    places = date2num(dates)
    axes.fill_between(places, low, high, step="mid", color=_PALE, linewidth=0, label="10–90% band")
    axes.step(places, mean, where="mid", color=_BLUE, linewidth=0.9, label="Expected")
    axes.plot(places, realized, "o", color=_INK, markersize=2.6, clip_on=False, label="Realized")
    axes.set_ylim(top=top)
    _over_time(axes, "Open hours in a day")


def _over_time(axes: Axes, unit: str) -> None:
    ticks = AutoDateLocator(minticks=3, maxticks=13)
    axes.xaxis.set(major_locator=ticks, major_formatter=ConciseDateFormatter(ticks))
    axes.set(ylabel=unit, ylim=(0, max(axes.get_ylim()[1], 1)))
    axes.grid(axis="y", color="#e4e8ef")
    axes.margins(x=0.01)
