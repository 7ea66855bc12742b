"""Lays a roster file over the roster in force, so that what the file does not speak of is kept."""

from collections.abc import Sequence

from extraboard.domain.roster import Reserve
from extraboard.feeds.report import Report
from extraboard.feeds.tables.cells import likeness

_COLUMNS = {
    "name": ("name", "first_name", "last_name"),
    "seniority": ("seniority",),
    "current_pattern": ("current_pattern",),
    "choices": ("choices", "choice_1"),
    "kind": ("kind",),
    "first_day": ("first_day",),
    "last_day": ("last_day",),
    "off_board": ("first_day", "last_day"),
}


def fields_given(report: Report) -> frozenset[str]:
    """The fields of a reserve for which the file has a column. The others are unsaid, and not empty."""
    return frozenset(
        field for field, columns in _COLUMNS.items() if not report.columns.keys().isdisjoint(columns)
    )


def merged_roster(
    in_force: Sequence[Reserve], listed: Sequence[Reserve], report: Report
) -> tuple[Reserve, ...]:
    """Nobody leaves. An id that lost its zeros in a spreadsheet is matched, if only one reserve fits."""
    given, roster = fields_given(report), {reserve.id: reserve for reserve in in_force}
    unlisted = roster.keys() - {reserve.id for reserve in listed}
    for reserve in listed:
        alike = (
            [] if reserve.id in roster else [id_ for id_ in unlisted if likeness(id_) == likeness(reserve.id)]
        )
        id_ = alike[0] if len(alike) == 1 else reserve.id
        unlisted.discard(id_)
        roster[id_] = roster.get(id_, reserve).model_copy(
            update={field: getattr(reserve, field) for field in given}
        )
    return tuple(roster.values())
