"""Markups and scores as tables that a dispatcher can read."""

import datetime as dt
from collections.abc import Sequence

from rich.text import Text

from extraboard.cli.output import console, plain, say, table, warn
from extraboard.domain.briefing import GONE, LEAVE, OFF, WORK
from extraboard.domain.calendar import cutoff_day
from extraboard.domain.wording import REALIZED, UNCOVERED, count
from extraboard.events.markups import Expected, Markup, MarkupDrafted
from extraboard.events.scores import so_far
from extraboard.replay.outcome import HorizonOutcome

_MARKS = {WORK: ("·", "dim"), OFF: ("O", "bold green"), LEAVE: ("L", "yellow"), GONE: ("-", "dim")}
_OWN_WIDTH = "reserve", "name", "kind", "pattern"
_FIXED_WIDTH, _WEEK_WIDTH = 28, 16


def show_markup(outcome: HorizonOutcome) -> None:
    markup = outcome.markup
    say(_heading(markup), "bold")
    early = dt.datetime.now(dt.UTC) < markup.briefing.settings.calendar.cutoff(markup.horizon_start)
    if isinstance(markup, MarkupDrafted) and early:
        cutoff = cutoff_day(markup.horizon_start)
        say(f"From what is known now. Absences declared by {cutoff:%A %d %B} may change it.")
    own = sum(max((len(getattr(line, of) or "") for line in markup.lines), default=0) for of in _OWN_WIDTH)
    across = 7 * max((console().width - _FIXED_WIDTH - own) // _WEEK_WIDTH, 2)
    for first in range(0, len(markup.briefing.dates), across):
        _show_lines(markup, slice(first, first + across))
    _show_days(markup)
    show_changes(markup)
    if outcome.days_scored:
        days = count(outcome.days_scored, "day")
        if outcome.uncovered_hours is not None:
            say(f"Uncovered: {outcome.uncovered_hours:.1f} hours in {days}.")
            say(UNCOVERED, "dim")
        say(f"Realized: {outcome.realized.cancelled_hours:.1f} hours in {days}.")
        say(REALIZED, "dim")


def show_changes(markup: Markup) -> None:
    """Who moves, and what is expected of the result."""
    for action in markup.actions:
        say(f"{action.text} ({action.signature(markup.briefing.settings.timezone)}) [{action.id}]")
    if markup.changes:
        changes = table("Reserve", "From", "To", title=f"Changes from {markup.effective_from:%a %d %b}")
        for change in markup.changes:
            changes.add_row(plain(change.reserve), change.before or "-", change.after or "-")
        console().print(changes)
    elif markup.origin == "amendment":
        say("Nobody's pattern changes.")
    if markup.expected:
        lineups = markup.expected.uncovered_hours is not None
        say(f"Expected {'uncovered' if lineups else 'cancelled'} service: {_expected(markup.expected)}.")
    if markup.expected_before:
        say(f"Without these changes: {_expected(markup.expected_before)}.")
    if markup.trial and markup.trial.expected:
        say(f"The garage posted its own markup. With ours: {_expected(markup.trial.expected)}.")
    if price := markup.seniority_cost:
        say(
            f"Seniority, against the optimized award: cost {price.cost:+.1f}, cancelled hours "
            f"{price.cancelled_hours:+.1f}, mean preference score {price.preference_score:+.2f}."
        )
    for warning in markup.warnings:
        warn(warning)


def show_scores(name: str, outcomes: Sequence[HorizonOutcome]) -> None:
    trial = any(outcome.markup.trial for outcome in outcomes)
    call_ins = any(outcome.markup.briefing.settings.call_in.per_day for outcome in outcomes)
    lineups = any(outcome.days_scored and outcome.uncovered_hours is not None for outcome in outcomes)
    headers = (
        "Horizon",
        "Days",
        "Open work",
        "Expected",
        "10–90%",
        "Realized",
        *["Uncovered\n(expected)"] * lineups,
        *["With ours"] * trial,
        *["Call-ins"] * call_ins,
        "Score",
    )
    scores = table(*headers, title=f"{name}: cancelled hours", numbers_from=1)
    for outcome in outcomes:
        scores.add_row(*_score_row(outcome, trial, call_ins, lineups))
    forecast = [outcome for outcome in outcomes if outcome.markup.expected]
    if len(forecast) > 1:
        ours = [outcome.score.trial for outcome in forecast if outcome.score and outcome.score.trial]
        # A sum over only some of the horizons would flatter ours.
        whole = len(ours) == len(forecast)
        scores.add_section()
        scores.add_row(
            "All" if len(forecast) == len(outcomes) else "All forecast",
            str(sum(outcome.days_scored for outcome in forecast)),
            f"{sum(outcome.realized.open_hours for outcome in forecast):,.0f}",
            f"{sum(outcome.expected_to_date for outcome in forecast):,.1f}",
            "",
            f"{sum(outcome.realized.cancelled_hours for outcome in forecast):,.1f}",
            *[_uncovered(forecast)] * lineups,
            *[f"{sum(each.cancelled_hours for each in ours):,.1f}" if whole else "-"] * trial,
            *[f"{sum(outcome.realized.call_ins for outcome in forecast):,.0f}"] * call_ins,
            style="bold",
        )
    console().print(scores)
    horizons: dict[str, list[str]] = {}
    for outcome in outcomes:
        for warning in outcome.markup.warnings:
            horizons.setdefault(warning, []).append(str(outcome.markup.horizon_start))
    for warning, starts in horizons.items():
        warn(f"{starts[0]}{f' and {len(starts) - 1} more' if starts[1:] else ''}: {warning}")


def show_legend() -> None:
    say("Expected is the best case for the days scored, and * marks a horizon above its band.", "dim")
    say("Score is the mean preference score: of seven patterns, the favorite scores 7.", "dim")
    say(REALIZED, "dim")
    say("Uncovered is what the daily lineups really left, without hindsight and under the rules.", "dim")


def _uncovered(outcomes: Sequence[HorizonOutcome]) -> str:
    """Unknown unless every day that is scored had a lineup."""
    hours = [outcome.uncovered_hours for outcome in outcomes if outcome.days_scored]
    if not hours or None in hours:
        return "-"
    expected = [outcome.uncovered_expected_to_date for outcome in outcomes if outcome.days_scored]
    beside = "-" if None in expected else f"{sum(filter(None, expected)):,.1f}"
    return f"{sum(filter(None, hours)):,.1f} ({beside})"


def _score_row(outcome: HorizonOutcome, trial: bool, call_ins: bool, lineups: bool) -> list[str]:
    markup, score, realized = outcome.markup, outcome.score, outcome.realized
    scored = so_far(score)
    band = scored or markup.expected
    expected = outcome.expected_to_date if scored or not markup.expected else markup.expected.cancelled_hours
    above = band is not None and band.high is not None and realized.cancelled_hours > band.high
    ours = f"{score.trial.cancelled_hours:,.1f}" if score and score.trial else "-"
    return [
        str(markup.horizon_start),
        str(outcome.days_scored),
        f"{realized.open_hours:,.0f}" if scored else "-",
        f"{expected:,.1f}" if markup.expected else "-",
        f"{band.low:,.0f}–{band.high:,.0f}" if band and markup.expected else "-",
        f"{'* ' if above else ''}{realized.cancelled_hours:,.1f}" if scored else "-",
        *[_uncovered([outcome])] * lineups,
        *[ours] * trial,
        *[f"{realized.call_ins:,.0f}" if scored else "-"] * call_ins,
        "-" if markup.preference_score is None else f"{markup.preference_score:.2f}",
    ]


def _heading(markup: Markup) -> str:
    dates = markup.briefing.dates
    kind = "draft markup" if isinstance(markup, MarkupDrafted) else "markup"
    return f"{markup.briefing.settings.name}: {kind} for {dates[0]:%a %d %b} to {dates[-1]:%a %d %b %Y}"


def _show_lines(markup: Markup, days: slice) -> None:
    weeks, named = markup.briefing.dates[days][::7], any(line.name for line in markup.lines)
    initials = " ".join(f"{date:%a}"[0] for date in markup.briefing.dates[:7])
    kinds = any(line.kind for line in markup.lines)
    lines = table(
        "Reserve",
        *["Name"] * named,
        *["Kind"] * kinds,
        "Days off",
        "Choice",
        *(f"{w:%d %b}\n{initials}" for w in weeks),
    )
    for line in markup.lines:
        marks = [Text(*_MARKS[letter]) for letter in line.days[days]]
        by_week = (Text(" ").join(marks[day : day + 7]) for day in range(0, len(marks), 7))
        names = [plain(line.name)] * named + [plain(line.kind)] * kinds
        lines.add_row(plain(line.reserve), *names, line.pattern or "-", str(line.choice or "-"), *by_week)
    lines.caption, lines.caption_justify = "O off, L leave, · at work", "left"
    console().print(lines)


def _show_days(markup: Markup) -> None:
    call_ins = markup.briefing.settings.call_in.per_day > 0
    lineups = markup.expectation is not None and markup.expectation.uncovered is not None
    losses = ("Uncovered", "10–90%", "At best") if lineups else ("Cancelled",)
    headers = "Day", "Rostered", "Known duties", "Expected open hours", *["Call-ins"] * call_ins, *losses
    days = table(*headers, numbers_from=1)
    for index, date in enumerate(markup.briefing.dates):
        measures = markup.expectation.days[index].measures if markup.expectation else None
        likely = markup.expectation.days[index].uncovered if markup.expectation else None
        uncovered = [f"{likely.hours:,.1f}", f"{likely.low:,.0f}–{likely.high:,.0f}"] if likely else []
        days.add_row(
            f"{date:%a %d %b}",
            str(sum(line.days[index] == WORK for line in markup.lines)),
            str(markup.briefing.known_duties[index]),
            f"{measures.open_hours:,.0f}" if measures else "-",
            *[f"{measures.call_ins:,.1f}" if measures else "-"] * call_ins,
            *uncovered,
            f"{measures.cancelled_hours:,.1f}" if measures else "-",
        )
    console().print(days)


def _expected(expected: Expected) -> str:
    likely = "{:,.1f} hours ({:,.0f} to {:,.0f} eight times in ten)".format
    if expected.uncovered_hours is None:
        return likely(expected.cancelled_hours, expected.low, expected.high)
    uncovered = likely(expected.uncovered_hours, expected.uncovered_low, expected.uncovered_high)
    return f"{uncovered}; {expected.cancelled_hours:,.1f} cancelled at best"
