"""Rows added to the end of a long file, which are read without the rest."""

from collections.abc import Iterator

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.stretches import Stretches, merge, minus
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.following import unknown
from extraboard.feeds.following.arrivals import Arrival, read_at
from extraboard.feeds.following.intake import FileIntake
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.tables.encodings import encoding_of
from extraboard.feeds.tables.opening import open_table
from extraboard.feeds.tables.source import Source
from extraboard.feeds.tables.table import Table

_LEAST_BYTES = 200_000
"""A shorter file is soon read whole."""
_LONGEST_LULL = 7 * DAY
"""Only the whole file can tell whether a row after a longer one is a stray."""


class _Tail(Table):
    """What a cell leaves open, such as the order of day and month, is still settled by the whole file."""

    whole: Table

    def cells(self, *columns: str) -> Iterator[tuple[int, str]]:
        return self.whole.cells(*columns)

    def columns(self, *columns: str) -> Iterator[list[str]]:
        return self.whole.columns(*columns)


def take_appended(visit: Visit, source: LiveSource, arrival: Arrival) -> Reading | None:
    """None, with nothing taken, unless the new rows are sound and bear on no earlier one."""
    state = visit.state
    if not _has_only_grown(visit, arrival) or (reading := _read_tail(visit, arrival)) is None:
        return None
    visit.ledger.entries.recall(reading.revisions.standing)
    if (
        reading.report.rejected
        or reading.strays
        or any(
            row.withdrawn or visit.ledger.entries.get(row.id) or (row.days and row.days.is_part_of_a_day)
            for row in reading.rows
        )
    ):
        return None
    intake = FileIntake(visit, source, arrival, reading, None)
    covers, vouches = intake.claimed.covers, _joined_on(state.covered, intake.claimed.vouches)
    if vouches is None:
        return None
    intake.enter(reading.rows)
    state.listed += len(reading.rows)
    if state.sound:
        last = max(state.sound.last, min(covers[-1][1], intake.written) if covers else state.sound.last)
        state.sound = state.sound.model_copy(update={"last": last, "written": intake.written})
    if source.snapshot:
        intake.deliver(covers, vouches)
    else:
        intake.deliver(unknown.after_changes(visit, arrival.title, intake.written, intake.written), ())
    return reading


def _has_only_grown(visit: Visit, arrival: Arrival) -> bool:
    state, content = visit.state, arrival.content
    is_plain = not (state.owed or state.ids_restart or visit.division.feeds.schedule.tods)
    return (
        _LEAST_BYTES <= state.length < len(content)
        and is_plain
        and not (visit.is_afresh or arrival.is_reread or arrival.later_pages or arrival.total or arrival.lack)
        and state.sound is not None
        and state.sound.name == arrival.title
        and content[state.length - 1] == content[-1] == ord("\n")
        and b"\0" not in content[:1000]
        and arrival.digest_up_to(state.length) == state.content
        and visit.revoked() == state.revoked
    )


def _read_tail(visit: Visit, arrival: Arrival) -> Reading | None:
    content, source = arrival.content, Source.of_bytes(arrival.name, arrival.content)
    try:
        mapping = visit.division.feeds.absences
        mapping = mapping.model_copy(update={"encoding": mapping.encoding or encoding_of(source)[0]})
        whole = open_table(source, ABSENCES, mapping)
        if not whole.header or whole.header.grid.keyed or not whole.header.grid.row_a_line:
            return None
        head = b"".join(content[:_LEAST_BYTES].splitlines(keepends=True)[: whole.header.line])
        short = open_table(
            Source.of_bytes(arrival.name, head + content[visit.state.length :]), ABSENCES, mapping
        )
        if not short.header or (short.header.line, short.header.names) != (
            whole.header.line,
            whole.header.names,
        ):
            return None
        tail = _Tail(short.header, ABSENCES, mapping, short.report)
        tail.whole = whole
        return visit.reader.read(tail, read_at(visit, arrival))
    except InputError:
        return None


def _joined_on(covered: Stretches, vouches: Stretches) -> Stretches | None:
    """With the days since the last that was vouched for, as the whole file would have them."""
    if not (new := minus(vouches, covered)):
        return ()
    if not covered or not covered[-1][1] < new[0][0] <= new[-1][1] <= covered[-1][1] + _LONGEST_LULL:
        return None
    return merge([(covered[-1][1], new[-1][1])])
