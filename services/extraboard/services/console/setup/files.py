"""What a person says of a file's columns, over our guesses, and the mapping that it comes to."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from extraboard.domain.errors import InputError
from extraboard.events.envelope import digest
from extraboard.feeds.layouts import ABSENCES, MOST_CHOICES
from extraboard.feeds.report import OpenChoice
from extraboard.feeds.tables.cells import word
from extraboard.feeds.tables.glance import Glance, glance_at
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.source import Source

Answers = dict[str, str]
"""The form's fields. Those about a file begin with its kind, as in `absences.columns.date`."""

EVERY_GARAGE = "*"
_LABELS = {
    "absences": {
        "date": "Date",
        "start": "Start",
        "end": "End",
        "employee": "Employee",
        "run": "Run",
        "division": "Garage",
        "end_date": "Last day",
        "duration": "Duration",
        "declared_at": "Reported at",
        "planned": "Planned, yes or no",
        "role": "Regular or reserve",
        "id": "The row's own id",
    },
    "reserves": {
        "id": "Badge",
        "name": "Name",
        "seniority": "Seniority",
        "current_pattern": "Days off now",
        "division": "Garage",
        "first_name": "First name",
        "last_name": "Last name",
        "first_day": "Joins the board",
        "last_day": "Leaves the board",
        "choices": "All choices in one",
    },
}
_ALWAYS_ASKED = ("date", "start", "end", "employee", "name", "seniority", "division", "choice_1")
_CODE_COLUMN = re.compile(r"(absence|leave|pay|off)?(code|reason|type|category)(code)?")
_PLANNED_CODE = re.compile(r"vac|annual|holiday|hol$|train|trn$|union|jury|urlaub", re.IGNORECASE)


@dataclass(frozen=True)
class ChosenFile:
    layout: Layout
    source: Source
    answers: Answers
    """Guesses are written into it, and answers about another file are taken out."""

    def said(self, name: str) -> str:
        return self.answers.get(f"{self.layout.kind}.{name}", "")

    @cached_property
    def glance(self) -> Glance:
        try:
            return glance_at(self.source, self.layout, self.said("sheet") or None)
        except InputError:  # the tab may have been another workbook's
            if not self.answers.pop(f"{self.layout.kind}.sheet", None):
                raise
            return glance_at(self.source, self.layout, None)

    @cached_property
    def choices(self) -> list[OpenChoice]:
        """A workbook's tabs, also once one is chosen."""
        return (glance_at(self.source, self.layout, None) if self.said("sheet") else self.glance).choices

    @property
    def labels(self) -> dict[str, str]:
        """Of our columns. There is always room for one more choice."""
        labels, choices = _LABELS[self.layout.kind], range(1, MOST_CHOICES + 1)
        if self.layout is ABSENCES:
            return labels
        last = max((n for n in choices if self.said(f"columns.choice_{n}")), default=0)
        return labels | {f"choice_{n}": f"Choice {n}" for n in choices[: last + 1]}

    def is_prominent(self, ours: str) -> bool:
        return ours in (*_ALWAYS_ASKED, self.layout.person) or bool(self.said(f"columns.{ours}"))

    @property
    def garages(self) -> dict[str, int]:
        return self.glance.kinds(self.said("columns.division"))

    @property
    def codes(self) -> dict[str, int]:
        return self.glance.kinds(self.said("code"))

    def code_field(self, code: str) -> str:
        return f"codes.{digest(self.said('code') + code.casefold())}"

    def guess(self, garage: str) -> None:
        """Fills in what is unanswered. `garage` is the one to choose, if the file has it."""
        kind, glance = self.layout.kind, self.glance
        if self.said("header") != (header := digest(repr(list(glance.values)))):
            for name in [each for each in self.answers if each.startswith(f"{kind}.")]:
                if name != f"{kind}.sheet":
                    del self.answers[name]
            self.answers[f"{kind}.header"] = header
            for ours, name in glance.guesses(self.layout).items():
                self.answers[f"{kind}.columns.{ours}"] = name
        if self.said("garage") not in (*self.garages, EVERY_GARAGE):
            alike = (each for each in self.garages if word(each) == word(garage))
            self.answers[f"{kind}.garage"] = next(alike, "")
        if self.layout is ABSENCES:
            likely = (name for name in glance.values if _CODE_COLUMN.fullmatch(word(name)))
            self.answers.setdefault("absences.code", next(filter(glance.kinds, likely), ""))
            is_dated = self.said("columns.declared_at") or self.said("columns.planned")
            for code in self.codes:
                guess = "planned" if _PLANNED_CODE.match(code) and not is_dated else ""
                self.answers.setdefault(f"absences.{self.code_field(code)}", guess)

    def mapping(self) -> dict[str, Any]:
        """By dotted name. It names only the columns that the reader would not find by itself."""
        chosen = {ours: self.said(f"columns.{ours}") for ours in self.labels}
        for ours, name in chosen.items():
            if name and (first := next(k for k in chosen if chosen[k] == name)) != ours:
                raise InputError(f"“{name}” is chosen for both {self.labels[first]} and {self.labels[ours]}")
        if not any(all(chosen.get(ours) for ours in need) for need in self.layout.needs):
            lacking = "the date, or the start and the end" if self.layout is ABSENCES else "the badge"
            raise InputError(f"Choose the column that holds {lacking}")
        if len(self.garages) > 1 and not self.said("garage"):
            raise InputError(f"{self.source.name} holds several garages. Choose one")
        found: dict[str, Any] = {
            name: self.said(name) or None for name in ("sheet", "date_order", "duration_unit")
        }
        known = self.glance.recognized
        found["columns"] = {ours: name for ours, name in chosen.items() if name != known.get(ours, "")}
        if len(self.garages) > 1 and self.said("garage") != EVERY_GARAGE:
            found["only"] = {chosen["division"]: [self.said("garage")]}
        for setting in ("planned", "skip"):
            if codes := [code for code in self.codes if self.said(self.code_field(code)) == setting]:
                found[setting] = {self.said("code"): codes}
        if covered := self.said("covered"):
            found["skip"] = found.get("skip", {}) | {covered: ["*"]}
        return {f"{self.layout.kind}.{name}": value for name, value in found.items()}
