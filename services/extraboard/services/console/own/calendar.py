"""A reserve's days off and duties, in iCalendar."""

import datetime as dt

from icalendar import Calendar, Event, vDuration

from extraboard.domain.calendar import DAY
from extraboard.domain.wording import printable
from extraboard.events.envelope import digest
from extraboard.services.console.own.view import OwnDuty, OwnView

_DAYS_BACK = 7
_REFRESH = dt.timedelta(hours=1)


def feed_of(own: OwnView) -> bytes:
    """An event keeps its id when it changes, so that a calendar moves it rather than adds another."""
    calendar, name = Calendar(), printable(f"Extraboard, {own.division.settings.name}")
    calendar.add("prodid", "-//extraboard//reserve calendar//EN")
    calendar.add("version", "2.0")
    calendar.add("name", name)
    calendar.add("x-wr-calname", name)
    calendar.add("refresh-interval", vDuration(_REFRESH), parameters={"VALUE": "DURATION"})
    calendar.add("x-published-ttl", "PT1H")
    duties = own.duties(_DAYS_BACK)
    for day in sorted(set(own.days_off) - {duty.date for duty in duties}):
        event = _event(own, f"off {day}", "Day off", day, day + DAY)
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    for duty in duties:
        times = (duty.report.astimezone(dt.UTC), duty.release.astimezone(dt.UTC))
        event = _event(own, f"duty {duty.date}", f"Work: {duty.summary}", *times)
        event.add("location", printable(own.division.settings.name))
        event.add("description", _described(own, duty))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _event(own: OwnView, key: str, summary: str, start: dt.date, end: dt.date) -> Event:
    event = Event()
    event.add("uid", f"{digest(repr((own.division.id, own.id, key)))}@extraboard")
    event.add("dtstamp", own.division.store.now.astimezone(dt.UTC))
    event.add("summary", printable(summary))
    event.add("dtstart", start)
    event.add("dtend", end)
    return event


def _described(own: OwnView, duty: OwnDuty) -> str:
    zone = own.division.calendar.zone
    lines = [
        f"{each.start.astimezone(zone):%H:%M}–{each.end.astimezone(zone):%H:%M} "
        f"{printable(each.run) or 'Open work'}{' (may change)' * each.may_change}"
        for each in duty.work
    ]
    return "\n".join([*lines, "A calendar can lag by hours. Your page in extraboard has the latest."])
