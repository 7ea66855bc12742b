"""The settings that a form asks for in words. The others are edited as text."""

import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from extraboard.feeds.division_text import Values, written


class AskedSetting(NamedTuple):
    name: str
    label: str
    kind: Literal["text", "number", "date", "time", "list"] = "text"
    hint: str = ""
    options: Mapping[str, str] = {}

    def shown(self, value: Any) -> str:
        """As its field holds it."""
        if isinstance(value, list):
            return ", ".join(map(str, value))
        return value if isinstance(value, str) else written(value)

    def meant(self, answer: str) -> object:
        """The settings turn it into a number or a date, or say why they cannot."""
        if self.kind == "list":
            return [each.strip() for each in re.split("[,;]", answer) if each.strip()]
        return answer.strip()


_APPROVAL = {"false": "By itself", "true": "When a dispatcher approves"}
TIMEZONE = AskedSetting("timezone", "Time zone", hint="Such as America/Chicago")
PATTERNS = AskedSetting(
    "patterns", "Days off on offer", "list", "With commas between. Fri-Sat-Sun is three days"
)
CONTRACT = (
    AskedSetting("name", "Name of the garage"),
    AskedSetting(
        "rules.award",
        "Who gets which days off?",
        hint="Most North American contracts require seniority",
        options={"seniority": "Seniors pick first", "optimized": "Weigh all wishes"},
    ),
    AskedSetting("first_horizon", "First day of a markup", "date", "The cycle counts from it"),
    AskedSetting("horizon_weeks", "Weeks in a markup", "number"),
    AskedSetting("duties.guarantee_hours", "Hours guaranteed a day", "number"),
    AskedSetting("duties.max_work_hours", "Most hours of work a day", "number"),
    AskedSetting("rules.max_consecutive_days", "Most working days in a row", "number"),
    AskedSetting("lineup.min_rest_hours", "Least hours of rest", "number", "From release to the next report"),
    AskedSetting("lineup.posted_at", "Tomorrow's lineup is posted at", "time"),
)
FINER = (
    AskedSetting("day_starts", "An operating day starts at", "time"),
    AskedSetting("duties.max_span_hours", "Most hours from report to release", "number"),
    AskedSetting("duties.pause_hours", "Hours of a split duty's pause", "list", "Empty forbids split duties"),
    AskedSetting("period_minutes", "Duties are measured in", options={"60": "Hours", "30": "Half hours"}),
    AskedSetting("lineup.max_week_hours", "Most hours of work a week", "number"),
    AskedSetting(
        "lineup.method",
        "Work is handed out",
        options={"optimized": "To cover the most", "rotation": "First in, first out", "none": "Elsewhere"},
    ),
    AskedSetting("rules.require_approval", "A markup is published", options=_APPROVAL),
    AskedSetting("lineup.require_approval", "A lineup is posted", options=_APPROVAL),
    AskedSetting("holidays", "Days with a Sunday service", "list", "Such as 2026-12-25, 2027-01-01"),
)
QUESTIONS = {each.name: each for each in (TIMEZONE, PATTERNS, *CONTRACT, *FINER)}


def answers_for(values: Values) -> dict[str, str]:
    return {name: question.shown(values[name]) for name, question in QUESTIONS.items()}


def values_from(answers: Mapping[str, str]) -> Values:
    values = {name: each.meant(answers[name]) for name, each in QUESTIONS.items() if name in answers}
    if values.get("period_minutes") in ("30", "60"):  # a choice among numbers takes no text
        values["period_minutes"] = int(answers["period_minutes"])
    return values


def in_words(fault: str) -> str:
    """With the questions' labels in place of the settings' names."""
    labels = {name.rpartition(".")[2]: each.label for name, each in QUESTIONS.items() if "_" in name}
    labels |= {name: each.label for name, each in QUESTIONS.items()}
    named = re.compile(r"(?<![\w.'\"])(?:[a-z_.]+(?=(?:\[\d+\])?:)|[a-z]+_[a-z_]+)")
    return named.sub(lambda found: f"“{labels[found[0]]}”" if found[0] in labels else found[0], fault)
