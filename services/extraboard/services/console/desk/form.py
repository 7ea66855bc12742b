"""What the desk's forms send, and the clock times that are typed into them."""

import datetime as dt
import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidationInfo
from pydantic_core import PydanticCustomError

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.record import Date, Id, Text
from extraboard.events.desk import DispatchRequested
from extraboard.events.envelope import digest
from extraboard.services.console.forms import SignedForm


def _typed_time(text: object, field: ValidationInfo) -> dt.time:
    """Hours from 24 on are those after midnight, as on a run sheet."""
    found = re.fullmatch(r"([0-9]{1,2}?)[:.]?([0-5][0-9])?", str(text).strip())
    if not found or int(found[1]) >= 36:
        label = time_labels(field.data.get("action"))[field.field_name == "end"]
        advice = "write a time on the 24-hour clock, such as 6, 615 or 14:30"
        raise PydanticCustomError("time", advice, {"label": label})
    return dt.time(int(found[1]) % 24, int(found[2] or 0))


def time_labels(action: str | None) -> tuple[str, str]:
    """What the page calls `start` and `end` in that action's form."""
    return {
        "sick": ("Absent from", "Absent to"),
        "hold_down": ("Not before", "Not after"),
        "report": ("Report at", "To"),
        "sign_off": ("From", "Signed off"),
    }.get(action or "", ("From", "To"))


TypedTime = Annotated[dt.time, BeforeValidator(_typed_time)]
RecordAction = Literal["call", "sick", "withdraw"]
LineupAction = Literal[
    "give", "call_in", "leave", "cover", "report", "sign_off", "stay", "post", "pin", "hold_down", "lift"
]


class DeskForm(SignedForm):
    action: Literal[RecordAction, LineupAction]
    date: Date
    token: Id
    """Made with the page, so that a form which is sent twice is known for the same."""
    based_on: Annotated[int, Field(ge=0, lt=2**31)] = 0
    reason: Text = ""

    job: Id | None = None
    reserve: Id | None = None
    run: Id | None = None
    employee: Id | None = None
    """In a call: the regular operator who is absent."""
    start: TypedTime | None = None
    end: TypedTime | None = None
    until: Date | None = None
    overrides: Text = ""
    """Names of rules, separated by spaces."""
    key: Id | None = None
    """Of the absence to withdraw, or the pin to lift."""

    def request(self, author: str) -> str:
        return digest(f"{author} {self.model_dump_json()}")

    def instant(self, calendar: Calendar, time: dt.time, now: dt.datetime) -> dt.datetime:
        """Within the operating day. Once the clock has gone back, a repeated time means the second."""
        first = calendar.at(self.date, time)
        last = _again(calendar, first)
        has_gone_back = (
            now.astimezone(calendar.zone).utcoffset() == last.astimezone(calendar.zone).utcoffset()
        )
        return last if first < now and has_gone_back else first

    def span(self, calendar: Calendar, now: dt.datetime) -> tuple[dt.datetime, dt.datetime]:
        """It starts within the operating day, and ends when the clock next shows `end`."""
        first, last = self._times()
        start = self.instant(calendar, first, now)
        return start, _next_at(calendar, start, last)

    def sign_off(self, calendar: Calendar, report: dt.datetime, now: dt.datetime) -> dt.datetime:
        """Of a repeated time, the last that has passed."""
        if self.end is None:
            return now
        first = _next_at(calendar, report, self.end)
        return last if (last := _again(calendar, first)) <= now else first

    def _times(self) -> tuple[dt.time, dt.time]:
        first, last = time_labels(self.action)
        if self.start is None or self.end is None:
            raise InputError(f"{last if self.start else first}: give a time, such as 6, 615 or 14:30")
        if self.start == self.end:
            raise InputError(f"{last}: it is the same as the start; give the time at which the work ends")
        return self.start, self.end

    def as_request(self, author: str, at: dt.datetime | None) -> DispatchRequested:
        days = {"reserve": self.reserve, "first_day": self.date, "last_day": self.until}
        if self.action == "pin" and not self.run:
            raise InputError("Run: name the run to pin them to")
        if self.action == "hold_down":
            self._times()
        return DispatchRequested(
            **self.model_dump(include={"division", "date", "based_on", "reason", "job", "reserve"}),
            request=self.request(author),
            action="sign_off" if self.action == "stay" else self.action,
            author=author,
            at=at,
            overrides=self.overrides.split(),
            pin=days | {"run": self.run.strip()} if self.action == "pin" and self.run else None,
            hold_down=days | {"start": self.start, "end": self.end} if self.action == "hold_down" else None,
            list=self.key,
        )


def _next_at(calendar: Calendar, after: dt.datetime, time: dt.time) -> dt.datetime:
    date = after.astimezone(calendar.zone).date()
    times = (dt.datetime.combine(day, time, calendar.zone).astimezone(dt.UTC) for day in (date, date + DAY))
    return next(at for first in times for at in (first, _again(calendar, first)) if at > after)


def _again(calendar: Calendar, at: dt.datetime) -> dt.datetime:
    """When the clock shows that time for the second time, as it does in one hour of autumn; or else `at`."""
    return at.astimezone(calendar.zone).replace(fold=1).astimezone(dt.UTC)
