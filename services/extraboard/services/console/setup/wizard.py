"""From two files and some answers to a division. The browser sends them all at each step: none is kept."""

import datetime as dt
import re
import secrets
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import islice

from extraboard.domain.calendar import DAY, weekday
from extraboard.domain.errors import InputError
from extraboard.domain.settings import Settings
from extraboard.events.absences import AbsenceReported, HistoryLoaded
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import Data, Event, announce
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import Division
from extraboard.feeds.division_text import Values, division_with, values_of
from extraboard.feeds.importing import history_loaded, ship_upload
from extraboard.feeds.layouts import ABSENCES, RESERVES
from extraboard.feeds.portable import pack_mapping
from extraboard.feeds.report import OpenChoice, Report, Undecided
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.source import Source
from extraboard.services.console.read_model import NAME
from extraboard.services.console.setup import questions
from extraboard.services.console.setup.files import EVERY_GARAGE, Answers, ChosenFile

STEPS = {"export": "Export", "columns": "Columns", "roster": "Roster", "contract": "Contract"}
_OWNERS = {"timezone": "export", "absences": "columns", "schedule": "columns"}
_OWNERS |= {"reserves": "roster", "patterns": "roster", "from_roster": "roster"}
_ROWS_SHOWN = 8
_CURES = {
    "date_order": "choose how they are written under “Dates”",
    "sheet": "use the “Tab” list",
    "duration_unit": "choose minutes or hours under “Durations”",
    "encoding": "save it as “CSV UTF-8” or as an Excel workbook",
    "planned": "choose the column of codes, and say which are known ahead",
    "reserves_from_roster": "say at the roster's step that they are reserves",
    "default_shift": "fill in “The usual shift”",
    "only": "choose it under “Which garage?”",
    **{f"columns.{ours}": "choose its column" for each in (ABSENCES, RESERVES) for ours in each.synonyms},
    "columns.id": "choose another column for it, or none",
}
_UNANSWERED = Division("", Settings(name="-", timezone="UTC", first_horizon=dt.date(2026, 1, 4)))


def id_for(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name.casefold()).strip("-")[:200] or "garage"


def _done_mark(garage: str) -> str:
    """Its division may have got another name."""
    return f"garage.{id_for(garage)}.done"


class Wizard:
    def __init__(
        self, answers: Answers, sources: Mapping[str, Source], taken: Collection[str], now: dt.datetime
    ) -> None:
        """`sources` are by kind of file. `taken` are the ids and names of the divisions that there are."""
        coming_sunday = now.date() + (7 - weekday(now.date())) * DAY
        first = {"name": "", "timezone": "", "first_horizon": str(coming_sunday), "rules.award": ""}
        first |= {"from_roster": "true", "token": secrets.token_hex(8)}
        self.answers = questions.answers_for(values_of(_UNANSWERED)) | first | answers
        self.files = {
            each.kind: ChosenFile(each, sources[each.kind], self.answers)
            for each in (ABSENCES, RESERVES)
            if each.kind in sources
        }
        self._taken, self._now = set(map(id_for, taken)), now
        self.step, self.fault = "export", ""
        self.file: ChosenFile | None = None
        """The step's, once its columns are known."""
        self.contents: Contents | None = None
        """What the step has read."""
        self.undecided: list[OpenChoice] = []

    def go_to(self, target: str) -> None:
        """It stops at the first step that has a fault."""
        checks = (self._export, self._columns, self._roster, self._contract)
        for self.step, check in zip(STEPS, checks, strict=True):
            self.file = self.contents = None
            try:
                check()
            except InputError as error:
                self.fault = questions.in_words(str(error)) if self.file is None else str(error)
                self.undecided = [error.choice] if isinstance(error, Undecided) else []
            if self.fault or self.step == target:
                return

    def start_another(self) -> None:
        """From the same files, and with the same contract."""
        done = _done_mark(self.answers.get("absences.garage", ""))
        self.answers.update({done: "true", "absences.garage": "", "token": secrets.token_hex(8)})

    @property
    def carried(self) -> Answers:
        """The answers that the step does not ask for."""
        return {
            name: text
            for name, text in self.answers.items()
            if _OWNERS.get(name.partition(".")[0], "contract") != self.step
            or name.endswith((".header", ".done", "token", "named_for"))
            or (name.startswith(("absences.", "reserves.")) and not self.file)
        }

    @property
    def garages_left(self) -> list[str]:
        """Those of the export that have no division."""
        garages, own = self.files["absences"].garages, self.answers.get("absences.garage")
        others = (each for each in garages if each != own and _done_mark(each) not in self.answers)
        left = [each for each in others if id_for(each) not in self._taken]
        return left if len(garages) > 1 and own != EVERY_GARAGE else []

    @property
    def report(self) -> Report | None:
        return self.contents.reports.get(self.file.layout.kind) if self.contents and self.file else None

    def options_for(self, setting: str) -> tuple[str, ...]:
        """Empty unless the file leaves it open."""
        assert self.file
        asked = [*self.undecided, *self.file.choices, *(self.report.choices if self.report else ())]
        own = self.file.said(setting)
        return next((each.options for each in asked if each.setting == setting), (own,) if own else ())

    @property
    def sample(self) -> list[AbsenceReported]:
        pieces = self.contents.absences.pieces() if self.contents and self.contents.absences else iter(())
        return [piece.reported("-") for piece in islice((p for p in pieces if not p.withdrawn), _ROWS_SHOWN)]

    def events(self, author: str) -> list[Event[Data]]:
        """The marker that starts the division's clock comes last."""
        assert self.contents
        division, token, now = self.contents.division, self.answers["token"], self._now
        today = division.settings.calendar.day_of(now)
        edition = DivisionConfigured(division=division.id, effective_from=today, settings=division.settings)
        events: list[Event[Data]] = [
            announce(each, NAME, now, token) for each in (edition, *pack_mapping(division))
        ]
        for layout in (RESERVES, ABSENCES):
            shipment = ship_upload(self.contents, layout, token, (), author=author, reason="Set-up")
            if fault := shipment.deliveries[0].fault:
                raise InputError(f"{fault}. Go back to its columns, or mend the file")
            events += [each for each in shipment.events if not isinstance(each.data, HistoryLoaded)]
        return [*events, announce(history_loaded(division, None, now, events[0].id), NAME, now, token)]

    def _export(self) -> None:
        if "absences" not in self.files:
            raise InputError("Choose the export")
        _ = self.files["absences"].glance
        self._division("timezone")

    def _columns(self) -> None:
        file = self.file = self.files["absences"]
        file.guess("")
        if not file.said("garage"):
            self.answers["absences.garage"] = next(iter(self.garages_left or file.garages), "")
        garage = file.said("garage").replace(EVERY_GARAGE, "")
        if self.answers.get("named_for") != garage:  # the roster's garage and the name follow it
            self.answers.update({"named_for": garage, "name": garage, "reserves.garage": ""})
        self._read(self._division("timezone", **self._of_export()), ABSENCES)

    def _roster(self) -> None:
        if "reserves" not in self.files:
            raise InputError("Choose the roster")
        file = self.files["reserves"]
        file.guess(self.answers["named_for"])
        self.file = file
        self._read(self._division("timezone", "patterns", **file.mapping()), RESERVES)

    def _contract(self) -> None:
        if not self.answers["rules.award"]:
            raise InputError("Say who gets which days off")
        mapping = self._of_export() | self.files["reserves"].mapping()
        mapping["absences.reserves_from_roster"] = self.answers["from_roster"]
        if country := self.answers.get("country", "").strip():
            mapping["service"] = [{"country": country}]
        division = self._division(*questions.QUESTIONS, **mapping)
        self._read(replace(division, id=id_for(division.settings.name)), RESERVES, ABSENCES)

    def _of_export(self) -> Values:
        shift = {
            name: self.answers.get(name, "").strip() or None
            for name in ("schedule.default_shift", "schedule.default_days_off")
        }
        return self.files["absences"].mapping() | shift

    def _division(self, *asked: str, **mapping: object) -> Division:
        said = questions.values_from({name: self.answers[name] for name in asked})
        return replace(division_with("-", values_of(_UNANSWERED) | said | mapping), cures=_CURES)

    def _read(self, division: Division, *layouts: Layout) -> None:
        contents = Contents(division, self._now)
        for layout in layouts:
            report = contents.add(layout, self.files[layout.kind].source)
            self.contents = contents
            if not report.records.accepted:
                report.check_usable()
                raise InputError(f"No row of {report.file} is left to use")
