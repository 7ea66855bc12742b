"""The study's findings as tables of text, for the terminal and for Markdown."""

from collections.abc import Sequence
from typing import NamedTuple

from extraboard.study.experiments.findings import Findings, Row, Solves

LEGEND = (
    '"With" and "without" are with and without preferences, and ± is a 95% interval over the divisions. '
    "The divisions are synthetic. In parentheses are the paper's figures, from private Los Angeles data."
)

Column = tuple[str, str, str]
"""The figure, its heading and its format."""

_MAIN = (
    ("cost", "Cost", ",.0f"),
    ("cancelled_hours", "Cancelled hours", ".1f"),
    ("preference_score", "Preference score", ".2f"),
)
_OTHERS = (
    ("reserve_absences", "Reserve absences", ".1f"),
    ("overstaffed_hours", "Overstaffed hours", ",.0f"),
    ("utilization_percent", "Utilization, %", ".1f"),
    ("overtime_hours", "Overtime hours", ".1f"),
)
_PERCENTS = tuple((figure, heading, ".2f" if figure == "cost" else ".1f") for figure, heading, _ in _MAIN)


class ResultTable(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]


def tables(found: Findings) -> list[ResultTable]:
    return [
        _table("Percent better", found.gains, _PERCENTS),
        _table("Percent better than planning with c1 = 10 and c3 = 0.75", found.sensitivity, _PERCENTS),
        _table("One horizon", found.levels, _MAIN),
        _table("One horizon, other measures", found.levels, _OTHERS),
        _solves(found.solves),
    ]


def markdown(found: Findings) -> str:
    parts = [LEGEND]
    for title, headings, rows in tables(found):
        rule = ["---", *["---:"] * (len(headings) - 1)]
        parts += [f"### {title}", "\n".join(f"| {' | '.join(row)} |" for row in (headings, rule, *rows))]
    return "\n\n".join(parts) + "\n"


def _table(title: str, rows: Sequence[Row], columns: Sequence[Column]) -> ResultTable:
    cells = [[row.name, *(_cell(row, figure, spec) for figure, _, spec in columns)] for row in rows]
    return ResultTable(title, ["", *(heading for _, heading, _ in columns)], cells)


def _cell(row: Row, figure: str, spec: str) -> str:
    ours = "–" if (own := row.ours[figure]) is None else format(own, f"z{spec}")
    return f"{ours} ({row.paper[figure]:{spec}})" if row.paper else ours


def _solves(rows: Sequence[Solves]) -> ResultTable:
    cells = [
        [row.name, f"{row.proven} of {row.count}", f"{row.mean_gap:.2%}", f"{row.largest_gap:.2%}"]
        for row in rows
    ]
    return ResultTable("Solves", ["", "Proven", "Mean gap", "Largest gap"], cells)
