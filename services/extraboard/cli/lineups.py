"""Lineups as a table and a timeline in the terminal."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from extraboard.cli.output import console, plain, say, table, warn
from extraboard.domain import wording
from extraboard.printouts.posting import Posting, without_work
from extraboard.printouts.timeline import BarKind, TimeBar, Timeline

_MOST_DAYS_IN_FULL = 7
_WIDEST_ID = 16
_MARKS: dict[BarKind, tuple[str, str, str]] = {
    "report": ("·", "dim", "on report"),
    "posted": ("█", "blue", "posted work"),
    "late": ("▒", "cyan", "given since"),
    "planned": ("░", "cyan", "may still change"),
    "uncovered": ("x", "bold red", "uncovered"),
}


def show_lineups(postings: Sequence[Posting]) -> None:
    if len(postings) <= _MOST_DAYS_IN_FULL:
        for posting in postings:
            _show_day(posting)
    if len(postings) > 1:
        _show_figures(postings)
    if len(postings) > _MOST_DAYS_IN_FULL:
        _show_list(
            "Rules broken", [f"{p.sheet.date}: {b.message}" for p in postings for b in p.sheet.breaches]
        )
        for warning in dict.fromkeys(text for posting in postings for text in posting.warnings):
            dates = [posting.sheet.date for posting in postings if warning in posting.warnings]
            warn(f"{wording.count(len(dates), 'day')}, the first {dates[0]}: {warning}")
        say("For each day's lineup, add --out lineups.html.", "dim")


def _show_day(posting: Posting) -> None:
    sheet = posting.sheet
    say(posting.title, "bold")
    say(posting.standing, "yellow" if posting.stage == "provisional" else None)
    say(posting.summary)
    for warning in posting.warnings:
        warn(warning)
    if sheet.shifts:
        lines = table("Reserve", "Report", "Release", "Work")
        for line in sheet.shifts:
            work = "; ".join(" ".join(run) for run in posting.runs(line)) or without_work(line)
            who = f"{line.reserve} {line.name}".strip()
            lines.add_row(plain(who), posting.clock(line.report), posting.clock(line.release), plain(work))
        console().print(lines)
    timeline = Timeline.of(posting)
    if sheet.shifts or timeline.gaps:
        _show_timeline(timeline)
    if sheet.absent:
        say(f"Absent: {', '.join(sheet.absent)}.")
    _show_list("Uncovered", posting.uncovered)
    _show_list("Rules broken", [breach.message for breach in sheet.breaches])
    _show_list("Passed over", posting.passed_over)
    say()


def _show_timeline(timeline: Timeline) -> None:
    lanes = [(plain(line.reserve), list(timeline.bars(line))) for line in timeline.posting.sheet.shifts]
    lanes += [("uncovered", bars) for bars in timeline.gaps]
    out, hours = console(), timeline.hours
    margin = min(max(cell_len(name) for name, _ in lanes), _WIDEST_ID)
    an_hour = max(min((out.width - margin - 3) // len(hours), 4), 1)
    step = -(-3 // an_hour)
    scale = "".join(f"{mark.hour:02}".ljust(an_hour * step) for mark in hours[::step])
    say(" " * (margin + 3) + scale.rstrip(), "bold")
    for name, bars in lanes:
        label = (
            set_cell_size(name, margin) if cell_len(name) <= margin else set_cell_size(name, margin - 1) + "…"
        )
        out.print(Text(f"  {label} ") + _lane(bars, an_hour * len(hours)), soft_wrap=True)
    kinds = {bar.kind for _, bars in lanes for bar in bars}
    legend = "   ".join(f"{mark} {words}" for kind, (mark, _, words) in _MARKS.items() if kind in kinds)
    say(f"  {legend}   +1 after midnight", "dim")
    if timeline.clock_change:
        say(timeline.clock_change)


def _lane(bars: Iterable[TimeBar], width: int) -> Text:
    """Even the shortest bar gets one cell."""
    cells = [(" ", "")] * width
    for bar in bars:
        first = min(round(bar.left * width), width - 1)
        for place in range(first, max(round((bar.left + bar.width) * width), first + 1)):
            cells[place] = _MARKS[bar.kind][:2]
    lane = Text.assemble(*cells)
    lane.rstrip()
    return lane


def _show_list(heading: str, lines: Sequence[str]) -> None:
    if lines:
        say(f"\n{heading}", "bold")
        say("\n".join(f"  {line}" for line in lines))


def _show_figures(postings: Sequence[Posting]) -> None:
    days = table("Day", "Data", "Open h", "Uncovered h", "Overtime h", "Cuts", "Cost", numbers_from=2)
    figures = [list(posting.figures.values()) for posting in postings]
    for posting, own in zip(postings, figures, strict=True):
        data = posting.data if posting.data != "complete" or posting.stage == "worked" else "so far"
        days.add_row(wording.date(posting.sheet.date), data, *_numbers(own))
    if known := [own for own in figures if None not in own]:
        days.add_section()
        totals = [sum(filter(None, column)) for column in zip(*known, strict=True)]
        days.add_row("Total", wording.count(len(known), "day"), *_numbers(totals), style="bold")
    console().print(days)


def _numbers(figures: Sequence[float | None]) -> list[str]:
    return [wording.number(each, digits) for each, digits in zip(figures, (1, 1, 1, 0, 1), strict=True)]
