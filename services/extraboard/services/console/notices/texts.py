"""What a notice says. A reserve's is made from their own line alone."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from extraboard.domain import wording
from extraboard.domain.briefing import LEAVE, OFF, WORK
from extraboard.domain.calendar import DAY
from extraboard.events.envelope import digest
from extraboard.events.markups import Line, Markup
from extraboard.services.console.alerts.listing import Alert
from extraboard.services.console.division import DivisionView
from extraboard.services.console.own.view import OwnDuty
from extraboard.services.console.rendering import link

_NOTHING = "nothing"
_ALERT_LASTS = 30 * DAY
_MOST_ALERTS_SHOWN = 10


class NoticeText(NamedTuple):
    gist: str
    """What it comes down to. Nobody is told the same gist twice in a row."""
    title: str
    body: str
    path: str
    expires: dt.datetime
    """From then on it is of no use."""


def of_days_off(division: DivisionView, markup: Markup, line: Line | None, told: str) -> NoticeText | None:
    dates = markup.briefing.dates
    letters = line.days if line else "-" * len(dates)
    days = letters.replace(LEAVE, WORK)  # their own leave is no news to them
    ahead = [
        (date, letter, was)
        for date, letter, was in zip(dates, days, told.ljust(len(dates)), strict=False)
        if date >= division.today
    ]
    if all(letter == (was if told else "-") for _, letter, was in ahead):
        return None
    span = wording.span(markup.horizon_start, len(dates))
    lines = [
        f"Your days off at {_garage(division)} for {span} {'have changed' if told else 'are posted'}.",
        "",
    ]
    if line and line.pattern:
        choice = f", your {wording.choice(line.choice)} choice" if line.choice else ""
        lines.append(f"Pattern: {_one_line(line.pattern)}{choice}")
    lines += _dates("Days off", [date for date, letter, _ in ahead if letter == OFF]) or [
        "No day off is left."
    ]
    if told:
        lines += _dates("Now off", [date for date, letter, was in ahead if letter == OFF != was])
        due = [date for date, letter, was in ahead if letter == WORK != was]
        leave = {date for date, letter in zip(dates, letters, strict=True) if letter == LEAVE}
        lines += _dates("Now working", [date for date in due if date not in leave])
        lines += _dates("Now on leave", [date for date in due if date in leave])
    lines += _dates("Not on the board", [date for date, letter, _ in ahead if letter not in (OFF, WORK)])
    title = f"{'Changed: your' if told else 'Your'} days off, {span}"
    return NoticeText(days, title, "\n".join(lines), "/me", division.calendar.end_of(dates[-1]))


def of_duty(division: DivisionView, date: dt.date, duty: OwnDuty | None, told: str) -> NoticeText | None:
    day, calendar = wording.date(date), division.calendar
    if duty is None:
        body = f"You are no longer on the lineup at {_garage(division)} for {day}."
        title = f"Changed: no duty on {day}"
        return NoticeText(_NOTHING, title, body, "/me", calendar.end_of(date)) if told else None

    def clock(instant: dt.datetime) -> str:
        local = instant.astimezone(calendar.zone)
        return f"{local:%H:%M}" + f" on {local:%a}" * (local.date() != date)

    work = [
        f"{clock(each.start)}–{clock(each.end)} {f'Run {_one_line(each.run)}' if each.run else 'Open work'}"
        + " (may change)" * each.may_change
        for each in duty.work
    ]
    without = "You work a vacant run." if duty.open_duty else "On report: you have no work so far."
    lines = [
        f"Your duty at {_garage(division)} for {day} {'has changed' if told else 'is posted'}.",
        "",
        f"Report at {clock(duty.report)}, until {clock(duty.release)}.",
        *(work or [without]),
    ]
    # Work that is not handed out yet moves with every call, and is no news until it is theirs.
    firm = [(w.run, w.start.timestamp(), w.end.timestamp()) for w in duty.work if not w.may_change]
    gist = digest(repr((duty.report.timestamp(), duty.release.timestamp(), duty.open_duty, firm)))
    title = f"{'Changed: report' if told else 'Report'} at {clock(duty.report)} for {day}"
    return NoticeText(gist, title, "\n".join(lines), "/me", duty.release)


def of_alert(division: DivisionView, alert: Alert, told: str) -> NoticeText:
    heading = "Worse: " * bool(told) + "Critical: " * (alert.severity == "critical") + alert.guidance.title
    lines = [heading, _one_line(alert.message), *filter(None, [alert.guidance.advice])]
    return NoticeText(
        str(alert.worsened_in),
        f"{_garage(division)}: {heading}",
        "\n".join(lines),
        link("/alerts", division=division.id),
        division.store.now + _ALERT_LASTS,
    )


def together(notices: Sequence[tuple[str, str]]) -> tuple[str, str]:
    """The title and body of one message, from those of a notice or of several alerts."""
    titles, bodies = zip(*sorted(notices, key=lambda each: "Critical: " not in each[0]), strict=True)
    title = titles[0] + f", and {len(titles) - 1} more" * (len(titles) > 1)
    rest = len(bodies) - _MOST_ALERTS_SHOWN
    parts = [*bodies[:_MOST_ALERTS_SHOWN], f"And {rest} more, in the console." * (rest > 0)]
    return title, "\n\n".join(filter(None, parts))


def _dates(label: str, dates: Sequence[dt.date]) -> list[str]:
    return [f"{label}: {'; '.join(map(wording.date, dates))}"] if dates else []


def _garage(division: DivisionView) -> str:
    return _one_line(division.settings.name)


def _one_line(text: str) -> str:
    return " ".join(wording.printable(text).split())
