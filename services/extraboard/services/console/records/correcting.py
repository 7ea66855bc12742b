"""What a person asks for on the forms, as a change that can be previewed."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, NaiveDatetime

from extraboard.domain.errors import InputError
from extraboard.domain.rankings import as_ranked
from extraboard.domain.record import Date, Id, Text
from extraboard.domain.records.revision import Revision
from extraboard.domain.records.rosters import roster_change
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import Data, Event
from extraboard.events.records import DeliveryMade
from extraboard.feeds.records import corrections
from extraboard.feeds.records.corrections import Signature
from extraboard.feeds.records.doubts import doubts_of_entry, doubts_of_vouching
from extraboard.feeds.records.history import check_undo
from extraboard.feeds.records.preview import preview
from extraboard.services.console.division import DivisionView
from extraboard.services.console.forms import SignedForm
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.read_model import register
from extraboard.services.console.records.confirming import Proposal
from extraboard.services.console.records.listing import AbsenceListing
from extraboard.services.console.records.rosters import RosterHistory


def _to_the_minute(time: dt.datetime) -> dt.datetime:
    return time.replace(second=0, microsecond=0, tzinfo=None)


ClockTime = Annotated[NaiveDatetime, AfterValidator(_to_the_minute)]


class CorrectionForm(SignedForm):
    action: Literal["add", "edit", "withdraw", "undo", "confirm", "afresh", "vouch"]
    delivery: Id | None = None
    date: Date | None = None
    key: Id | None = None
    """With `date`, the absence that the person saw."""

    start: ClockTime | None = None
    end: ClockTime | None = None
    employee: Id | None = None
    role: Literal["regular", "reserve"] = "regular"
    run: Id | None = None
    declared_at: ClockTime | None = None
    planned: bool = False

    reason: Text = ""
    confirm: Text = ""

    @property
    def asked(self) -> dict[str, Any]:
        """Without the signature."""
        return self.model_dump(mode="json", exclude={"author", "reason", "confirm"}, exclude_defaults=True)


@dataclass(frozen=True)
class Corrector:
    division: DivisionView
    form: CorrectionForm
    signature: Signature

    def proposal(self) -> Proposal:
        events, division = self._events(), self.division
        said = events[0].data
        assert isinstance(said, DeliveryMade | RosterUpdated) and said.delivery
        if said.delivery.holds == "roster":
            history = RosterHistory(division)
            origin = history.origin(said.delivery)
            after = history.brought_by(origin.delivery) if origin else None
            after = said.reserves if isinstance(said, RosterUpdated) else after
            own, after = WishRound(division).own, history.before_records or () if after is None else after
            change = roster_change(as_ranked(division.roster(), own), as_ranked(after, own))
            return Proposal(said.delivery, events, change, change.losses)
        effect = preview(register, division.store, division.calendar, events)
        questions = [surprise.message for surprise in effect.surprises]
        if self.form.action in ("add", "edit"):
            questions += doubts_of_entry(
                register, division.store, division.calendar, division.roster(), effect
            )
        if self.form.action == "vouch":
            questions += doubts_of_vouching(division.store, division.calendar, said.delivery.vouches[0][0])
        if self.form.action == "afresh":
            questions.append(
                "Every absence is set aside, and every day is unknown until it is delivered again."
            )
        return Proposal(said.delivery, events, effect, questions)

    def _events(self) -> list[Event[Data]]:
        division, store, signature = self.division, self.division.store, self.signature
        match self.form.action:
            case "add":
                return corrections.add_absence(division.id, signature, **self._fields())
            case "edit":
                seen = self._seen()
                return corrections.edit_absence(division.id, signature, seen, **self._fields(seen))
            case "withdraw":
                return corrections.withdraw_absence(division.id, signature, self._seen())
            case "afresh":
                return corrections.start_afresh(division.id, signature)
            case "vouch":
                if not self.form.date:
                    raise InputError("date: choose the day under Absences")
                log = register.whole_log(store)
                return corrections.vouch(division.id, signature, log, division.settings, self.form.date)
        if not self.form.delivery:
            raise InputError("delivery: choose one from the list of deliveries")
        target = register.find(store, self.form.delivery)
        history = RosterHistory(division)
        if self.form.action == "confirm":
            held = history.records, target.delivery
            return corrections.confirm_roster(division.id, signature, *held, division.calendar)
        earlier = history.before_records if target.delivery.holds == "roster" else None
        check_undo(register, store, target, earlier is not None)
        return corrections.undo(division.id, signature, register.log(store), target.delivery, earlier)

    def _seen(self) -> Revision:
        if not (self.form.date and self.form.key):
            raise InputError("key: choose the absence from its day's list")
        return AbsenceListing(self.division, names_operators=True).find(self.form.date, self.form.key)

    def _fields(self, seen: Revision | None = None) -> dict[str, Any]:
        """Only those that differ from `seen`, since a form holds no seconds and no repeated autumn hour."""
        form, zone = self.form, self.division.calendar.zone
        if not (form.start and form.end):
            raise InputError(f"{'end' if form.start else 'start'}: give its day and time")
        if form.end <= form.start:
            raise InputError("end: it is not after the start; work past midnight ends on the next date")
        if form.declared_at and form.declared_at.replace(tzinfo=zone) > self.signature.now:
            raise InputError("declared_at: that time is still to come; leave it empty if you do not know it")
        fields = form.model_dump(
            include={"start", "end", "employee", "role", "run", "declared_at", "planned"}
        )
        fields["declared_at"] = None if form.planned else form.declared_at
        if seen:
            shown = AbsenceListing(self.division, names_operators=True).shown(seen)
            before = dict(shown) | {"planned": shown.declared_at is None}
            fields = {name: value for name, value in fields.items() if value != _as_typed(before[name])}
            if not fields:
                raise InputError("nothing differs from the absence as it stands; change a field, or go back")
        return {
            name: value.replace(tzinfo=zone) if isinstance(value, dt.datetime) else value
            for name, value in fields.items()
        }


def _as_typed(value: object) -> object:
    return _to_the_minute(value) if isinstance(value, dt.datetime) else value
