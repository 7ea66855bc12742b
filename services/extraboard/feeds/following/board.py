"""Sends a followed folder's settings and its files other than the absences."""

import logging

from extraboard.domain.records.delivery import Delivery
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, digest
from extraboard.events.mappings import MappingUpdated
from extraboard.feeds.contents import Contents
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.pins import no_pins
from extraboard.feeds.portable import pack_mapping
from extraboard.feeds.records.packing import roster_fingerprint

log = logging.getLogger(__name__)
SETTINGS_EVENT = "settings event"
_FIRST_RESERVE_FIELDS = {"id", "name", "seniority", "current_pattern", "choices", "first_day", "last_day"}


def send_changes(visit: Visit, contents: Contents) -> None:
    """Only what differs from last time, so that a restart does not undo an upload in the console."""
    division, marks = contents.division, visit.state.marks
    edition = {"division": division.id, "effective_from": visit.today}
    said: dict[str, Data | None] = {
        "settings": DivisionConfigured.model_validate(edition | {"settings": division.settings}),
        "reserves": RosterUpdated.model_validate(edition | {"reserves": contents.reserves}),
        "open_duties": contents.vacancies,
        "cancellations": contents.cancellations,
        "pins": contents.pins or no_pins(division.id),
        **{f"posted {markup.horizon_start}": markup for markup in contents.posted},
        **{f"signup {sheet.horizon_start}": sheet for sheet in contents.signups},
    }
    for name, data in said.items():
        if data is None:
            continue
        # Without the defaults, so that a release that adds a field changes no mark.
        mark = digest(data.model_dump_json(exclude={"effective_from"}, exclude_defaults=True))
        if marks.get(name) not in (mark, _first_mark(data)):
            event = visit.say(_on_record(visit, contents, data) if isinstance(data, RosterUpdated) else data)
            if name == "settings":
                marks[SETTINGS_EVENT] = event
        marks[name] = mark
    _send_mapping(visit, pack_mapping(division))
    reports = contents.reports.values()
    for warning in (warning for report in reports for warning in report.warnings):
        log.warning(warning, extra={"division": division.id})
    visit.set_alert(". ".join(text for report in reports for text in report.rejections_as_warnings()) or None)


def _send_mapping(visit: Visit, parts: list[MappingUpdated]) -> None:
    """All its parts or none, since the console takes only a whole one."""
    mark = digest("".join(part.model_dump_json() for part in parts))
    if visit.state.marks.get("mapping") != mark:
        for part in parts:
            visit.say(part)
    visit.state.marks["mapping"] = mark


def _on_record(visit: Visit, contents: Contents, roster: RosterUpdated) -> RosterUpdated:
    label, rejected = (
        visit.label(contents.paths["reserves"].name),
        contents.reports["reserves"].records.rejected,
    )
    visit.state.delivered_at = label["time"]
    delivery = Delivery(**label, holds="roster", rejected=rejected, fingerprint=roster_fingerprint(roster))
    return roster.model_copy(update={"delivery": delivery})


def _first_mark(data: Data) -> str:
    """As the first release made it."""
    if isinstance(data, RosterUpdated):
        return digest(
            data.model_dump_json(include={"division": True, "reserves": {"__all__": _FIRST_RESERVE_FIELDS}})
        )
    return digest(data.model_dump_json(exclude={"effective_from"}))
