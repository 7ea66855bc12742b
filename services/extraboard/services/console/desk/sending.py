"""Sends what a form asks for, once."""

import datetime as dt

from extraboard.domain.errors import InputError
from extraboard.events.envelope import Data, Event, announce
from extraboard.events.records import DeliveryMade
from extraboard.feeds.records.corrections import Signature
from extraboard.runtime.database import lock
from extraboard.runtime.service import Store
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.desk.form import DeskForm
from extraboard.services.console.desk.recording import DeskRecorder
from extraboard.services.console.desk.tables import DeskEntry, entries
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import NAME
from extraboard.services.console.site import Site


def send(site: Site, form: DeskForm, author: str) -> str:
    """Returns the request's id. Under the lock, each dispatcher sees what the others have sent."""
    site.check(form.division)
    request = form.request(author)
    with site.engine.begin() as connection:
        lock(connection, NAME, "desk", form.division)
        store = Store(connection, form.division, site.clock())
        if entries.get(store, key := f"{form.date} {request}") is None:
            entry = DeskEntry(
                request=request, date=form.date, time=store.now, author=author, reason=form.reason
            )
            prepare = _for_the_records if form.action in ("call", "sick", "withdraw") else _for_the_lineup
            entry, events = prepare(
                DeskDay(DivisionView.open(store), form.date, names_operators=True), form, entry
            )
            entries.put(store, entry, key)
            site.write(connection, events)
    return request


def _for_the_records(day: DeskDay, form: DeskForm, entry: DeskEntry) -> tuple[DeskEntry, list[Event[Data]]]:
    change = DeskRecorder(day, form, Signature(entry.author, form.reason or "At the desk", day.now)).change()
    for line in day.log:
        if line.status == "waiting" and line.entry and line.entry.subject == change.subject:
            raise InputError(f"{line.author} has just done that: {line.words}")
    made = change.events[-1].data
    assert isinstance(made, DeliveryMade)
    absences = tuple(report.id for report in made.reported if report.role == "regular")
    about = {"words": change.words, "subject": change.subject, "delivery": made.delivery.id}
    return entry.model_copy(update=about | {"absences": absences}), change.events


def _for_the_lineup(day: DeskDay, form: DeskForm, entry: DeskEntry) -> tuple[DeskEntry, list[Event[Data]]]:
    asked = form.as_request(entry.author, _moment(day, form))
    return entry.model_copy(update={"asked": asked}), [announce(asked, NAME, day.now)]


def _moment(day: DeskDay, form: DeskForm) -> dt.datetime | None:
    calendar = day.division.calendar
    if form.action == "report":
        if form.start is None:
            raise InputError("Report at: give a time, such as 6, 615 or 14:30")
        return form.instant(calendar, form.start, day.now)
    if form.action != "sign_off":
        return None
    row = day.rows.get(form.reserve or "")
    return form.sign_off(calendar, row.line.report, day.now) if row else day.now
