"""Dates, hours and choices as the pages, exports and commands write them."""

import datetime as dt
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from extraboard.domain.calendar import Calendar

REALIZED = (
    "Realized is the least that the markup could have cancelled with hindsight, given the real absences "
    "and ignoring rest rules and travel between pieces of work. It is not what the agency actually cancelled."
)
UNCOVERED = "Uncovered hours are what daily lineups leave, without hindsight and under the rest rules."
NOTHING = "–"
_SMALL_NUMBERS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def number(value: float | None, digits: int | None = None) -> str:
    """By default, tenths only where they matter."""
    if value is None:
        return NOTHING
    if digits is None:
        digits = 0 if abs(value) >= 100 or round(value, 1) % 1 == 0 else 1
    return f"{value:z,.{digits}f}".replace("-", "−")


def duration(hours: float) -> str:
    """Never nothing, since it is for work that there is some of."""
    return f"{number(hours)} h" if hours >= 1 else f"{max(round(60 * hours), 1)} min"


def signed(value: float, digits: int | None = None) -> str:
    text = number(value, digits)
    return f"+{text}" if value > 0 and text.strip("0.") else text


def percent(share: float | None) -> str:
    return NOTHING if share is None else f"{share:.0%}"


def count(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def amount(value: float, unit: str) -> str:
    text = number(value)
    return f"{text} {unit}{'' if text == '1' else 's'}"


def spelled(how_many: int) -> str:
    return _SMALL_NUMBERS[how_many] if how_many < len(_SMALL_NUMBERS) else f"{how_many:,}"


def ordinal(place: int) -> str:
    suffix = "th" if place % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place}{suffix}"


def choice(place: int | None) -> str:
    return ordinal(place) if place else "unranked"


def short_date(day: dt.date) -> str:
    return f"{day:%b} {day.day}"


def date(day: dt.date) -> str:
    return f"{day:%a}, {short_date(day)}"


def span(first: dt.date, days: int) -> str:
    last = first + dt.timedelta(days=days - 1)
    if last == first:
        return f"{short_date(first)}, {first.year}"
    year = "" if first.year == last.year else f", {first.year}"
    return f"{short_date(first)}{year} – {short_date(last)}, {last.year}"


def moment(instant: dt.datetime, timezone: str) -> str:
    local = instant.astimezone(ZoneInfo(timezone))
    return f"{date(local)}, {local:%H:%M}"


def operating_moment(instant: dt.datetime, calendar: Calendar) -> str:
    """Under its operating day's date, which in the small hours is not yet the calendar's."""
    local, day = instant.astimezone(calendar.zone), calendar.day_of(instant)
    return f"{date(day)}, {local:%H:%M}{' after midnight' if local.date() > day else ''}"


def ago(instant: dt.datetime, now: dt.datetime) -> str:
    minutes = int((now - instant).total_seconds() // 60)
    if minutes < 1:
        return "just now"
    if minutes < 60:
        return f"{minutes} min ago"
    return f"{count(minutes // 60, 'hour')} ago" if minutes < 48 * 60 else f"{minutes // 1440} days ago"


def between(first: dt.date, last: dt.date) -> str:
    return span(first, (last - first).days + 1)


def in_full(names: Sequence[str]) -> str:
    """As in a sentence, however many there are."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def printable(name: str) -> str:
    """For a calendar or a mail, where a control character cannot be written, or would begin a line."""
    return "".join(each if each.isprintable() else " " for each in name)
