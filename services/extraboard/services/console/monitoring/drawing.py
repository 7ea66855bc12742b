"""The charts, as SVG. Shapes and hatching back up color. Legends are in the page, where they can wrap."""

import io
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from extraboard.domain import wording
from extraboard.services.console.monitoring.gaps import DayProfile
from extraboard.services.console.monitoring.trends import Series

T = TypeVar("T")
INK, MUTED, GREY, GRID = "#14213d", "#5a6478", "#7d879c", "#e4e8ef"
BLUE, BAND, RED, AMBER, GREEN = "#2563c9", "#d6e4fa", "#c0262d", "#b45309", "#0f7a55"
_SIZES = {False: (720, 300), True: (340, 260)}
_STYLE: Any = {
    "svg.fonttype": "none",
    "font.size": 12,
    "text.color": MUTED,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "axes.edgecolor": "#b8c0cf",
    "hatch.linewidth": 1.2,
}
_drawing = threading.Lock()  # matplotlib's settings and fonts are shared


@lru_cache(maxsize=64)
def svg(draw: Callable[[Axes, T, bool], None], data: T, narrow: bool) -> str:
    width, height = _SIZES[narrow]
    with _drawing, mpl.rc_context(_STYLE):
        figure = Figure(figsize=(width / 72, height / 72))
        axes = figure.add_axes((42 / width, 40 / height, 1 - 56 / width, 1 - 68 / height))
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(length=0, pad=7)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(axis="y", color=GRID)
        axes.set_axisbelow(True)
        draw(axes, data, narrow)
        axes.set_ylim(0, max(axes.get_ylim()[1], 4))
        out = io.StringIO()
        figure.canvas.print_figure(out, format="svg", metadata={"Date": None, "Creator": None})
    return out.getvalue().replace("'DejaVu Sans'", "Inter, system-ui, 'DejaVu Sans'")


def through_the_horizon(axes: Axes, series: Series, narrow: bool) -> None:
    places, points = range(len(series.points)), series.points
    lows, highs = _gaps(p.low for p in points), _gaps(p.high for p in points)
    axes.fill_between(places, lows, highs, color=BAND, linewidth=0)
    axes.plot(_gaps(p.expected for p in points), color=BLUE, linestyle=(0, (4, 3)), linewidth=1.8)
    _realized(axes, series, joined=True)
    labels = [f"{p.date:%a}\n{wording.short_date(p.date)}" for p in points]
    _label(
        axes, f"{_measure(series)}, running total", labels, 4 if narrow else 14, 7 if len(labels) > 28 else 1
    )
    axes.margins(x=0.03)


def across_horizons(axes: Axes, series: Series, narrow: bool) -> None:
    places, points = range(len(series.points)), series.points
    width = min(0.62, 0.12 * len(points))
    lefts, rights = [x - width / 2 for x in places], [x + width / 2 for x in places]
    for left, right, point in zip(lefts, rights, points, strict=True):
        if point.low is not None and point.high is not None:
            corners = [point.low, point.low, point.high, point.high]
            axes.fill([left, right, right, left], corners, color=BAND, linewidth=0)
    axes.hlines(_gaps(p.expected for p in points), lefts, rights, color=BLUE, linewidth=2)
    _realized(axes, series, joined=False)
    labels = [f"{wording.short_date(p.date)}\n{p.date.year}" for p in points]
    _label(axes, f"{_measure(series)}, by horizon", labels, 4 if narrow else 10)
    axes.set_xlim(-0.6, len(points) - 0.4)


def hour_by_hour(axes: Axes, day: DayProfile, narrow: bool) -> None:
    edges = range(len(day.open_work) + 1)
    covered = [work - missing for work, missing in zip(day.open_work, day.missing, strict=True)]
    axes.stairs(covered, edges, fill=True, color="#a9c6f2")
    hatched: dict[str, Any] = {"facecolor": "#fde3e3", "edgecolor": RED, "hatch": "////", "linewidth": 0}
    axes.stairs(day.open_work, edges, baseline=covered, fill=True, **hatched)
    axes.stairs(day.cover, edges, color=INK, linewidth=1.6, baseline=None, clip_on=False)
    an_hour = max(len({time[3:] for time in day.times}), 1)
    _label(axes, "Operators", day.times, 4 if narrow else 12, multiple=an_hour)
    axes.set_xlim(0, edges[-1])


def _measure(series: Series) -> str:
    return "Uncovered hours" if series.is_uncovered else "Hours cancelled at best"


def _realized(axes: Axes, series: Series, *, joined: bool) -> None:
    size = 6 if len(series.points) <= 35 else 2  # a long horizon's days would run together
    style: dict[str, Any] = {"clip_on": False, "zorder": 3, "markersize": size}
    if series.has_best_case:
        axes.plot(_gaps(series.best_case), "o-" if joined else "o", color=GREY, mfc="white", lw=1.2, **style)
    if series.has_agency:
        axes.plot(_gaps(series.agency), "s:" if joined else "s", color=AMBER, mfc="white", **style)
    if series.has_trial:
        axes.plot(_gaps(series.trial), "D-." if joined else "D", color=GREEN, mfc="white", **style)
    realized = _gaps(point.realized for point in series.points)
    axes.plot(realized, "o-" if joined else "o", color=INK, linewidth=2.2, **style)
    above = [p.realized if p.high is not None and (p.realized or 0) > p.high else None for p in series.points]
    axes.plot(_gaps(above), "^", color=RED, markersize=size * 1.8, clip_on=False, zorder=4)


def _label(axes: Axes, unit: str, labels: Sequence[str], most: int, multiple: int = 1) -> None:
    step = max(math.ceil(len(labels) / most / multiple), 1) * multiple
    axes.set_xticks(range(0, len(labels), step), labels[::step])
    axes.annotate(
        unit, (2, 1), xycoords=("figure points", "axes fraction"), xytext=(0, 14), textcoords="offset points"
    )


def _gaps(values: Iterable[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]
