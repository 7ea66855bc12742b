"""Signs that a file was read without fault and yet not as its author meant."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from operator import attrgetter

from extraboard.domain.calendar import LONGEST_ABSENCE, Calendar
from extraboard.domain.roster import Reserve
from extraboard.domain.workload import day_at
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.coverage import FileCoverage
from extraboard.feeds.absences.revisions import Revisions
from extraboard.feeds.absences.schedule import ALL_DAY
from extraboard.feeds.mapping import AbsenceMapping
from extraboard.feeds.report import Refusal
from extraboard.feeds.tables.cells import likeness, quoted, word
from extraboard.feeds.tables.table import Table
from extraboard.feeds.tables.tabs import tab_of
from extraboard.feeds.times.clocks import HOUR
from extraboard.feeds.times.dates import looks_like_a_date

LONGEST_SHIFT = 16 * HOUR
"""9:00 to 5:00 without its PM is twenty hours. No day shift of up to eight hours comes out shorter."""
_CLOCK = re.compile(r"\d\d?[:h]\d\d|0\d[0-5]\d\b|\d{4} ?[-–] ?\d\d[0-5]\d$|\d{1,4} ?[ap]m?\b", re.IGNORECASE)
_HALF_OF_DAY = re.compile(r"[ap]\.?m\.?", re.IGNORECASE)
_LATER_PIECE = re.compile(r"(piece|shift)?((start|end|on|off)(time)?[2-4]|[2-4](start|end|on|off)(time)?)")
_RETURN_OR_LENGTH = re.compile(
    r"(expected|dateof)?(return|rtw|back).*|(no|noof|numberof|total)?days(off|absent)?"
)


class Cautions:
    def __init__(
        self,
        table: Table,
        mapping: AbsenceMapping,
        roster: Mapping[str, Reserve],
        calendar: Calendar,
        now: float,
    ) -> None:
        self._calendar, self._now = calendar, now
        self._table, self._mapping, self._roster = table, mapping, roster
        self._alike = set(map(likeness, roster)) - {""}
        self._counts: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}
        self._any_timed = self._any_dated = False

    def note(self, line: int, message: str) -> None:
        self._counts[message] += 1
        first = self._first_lines.setdefault(message, line)
        if line < first and tab_of(line) is None:  # a batch's usual rows are checked before its others
            del self._first_lines[message]
            self._first_lines[message] = line

    def check(self, line: int, absence: Absence) -> None:
        self._any_timed |= absence.days is None and not absence.withdrawn
        self._any_dated |= absence.days is not None
        length = absence.end - absence.start
        if LONGEST_SHIFT <= length < ALL_DAY and not (absence.days or absence.reserve):
            self.note(line, "16 hours or longer; check for a missing PM, or a start and an end swapped")
        if absence.is_open:
            self.note(line, "without an end, so lasting until one is given")
        elif length > LONGEST_ABSENCE.total_seconds() + HOUR:
            self.note(line, "over a year long; check the year of the last day")
        if absence.declared and absence.declared > self._now + HOUR:
            self.note(line, "declared at a time that is still to come; check that date")
        if absence.employee and self._roster:
            self._check_roster(line, absence.employee, absence)

    def check_usual(self, lines: Iterable[int], absences: list[Absence]) -> None:
        """Of pieces of work of an ordinary length, of which few need a look."""
        self._any_timed |= bool(absences)
        now, roster, alike = self._now, self._roster, self._alike
        if not roster and max(filter(None, map(attrgetter("declared"), absences)), default=0) <= now:
            return
        for line, each in zip(lines, absences, strict=True):
            who = each.employee if roster else None
            if (each.declared or 0) > now or (
                who and (each.reserve or who in roster or likeness(who) in alike)
            ):
                self.check(line, each)

    def check_revision(self, line: int, replaced: Absence, row: Absence) -> None:
        """A correction moves an absence a little. One that moves it right away may be another absence."""
        if row.withdrawn or replaced.withdrawn:
            return
        if row.start >= replaced.end or row.end <= replaced.start or row.employee != replaced.employee:
            name, cure = "id", self._table.setting('columns.id = ""')
            if self._mapping.key:
                name, cure = "key", "add a column that tells them apart to the key"
            self.note(
                line,
                f"taken to replace a row with the same {name}, though of other hours or another employee; "
                f"if both should count, {cure}",
            )

    def _check_roster(self, line: int, employee: str, absence: Absence) -> None:
        if member := self._roster.get(employee):
            is_told = absence.reserve or self._mapping.reserves_from_roster
            if not is_told and member.employed_on(day_at(self._calendar, absence.start)):
                cure = self._table.setting("reserves_from_roster = true")
                self.note(line, f"of someone on the roster, yet counted as a regular operator's; {cure}")
        elif likeness(employee) in self._alike:
            self.note(line, "of an id that the roster spells a little otherwise; spell it alike")
        elif absence.reserve:
            self.note(line, "of a reserve who is not on the roster")

    def _check_ignored(self) -> None:
        """Columns that seem to say when the work was, though no row was read by them."""
        table, ignored = self._table, self._table.report.ignored
        if self._any_timed:
            table.warn_of_ignored(
                table.ignored_holding(_HALF_OF_DAY.fullmatch),
                "times may be 12 hours off; put any AM or PM in the time's own cell",
            )
            table.warn_of_ignored(
                [name for name in ignored if _LATER_PIECE.fullmatch(word(name))],
                "only one piece of a split shift counts; give each piece a row",
            )
        elif self._any_dated:
            table.warn_of_ignored(
                table.ignored_holding(_CLOCK.match),
                "the schedule gives the times; if a start and an end are there, "
                f"{table.setting('columns.start and columns.end')}",
            )
            if not table.has("end", "end_date"):
                table.warn_of_ignored(
                    [name for name in ignored if _RETURN_OR_LENGTH.fullmatch(word(name))],
                    "each row is one day; give the last day away in a column end_date",
                )

    def _check_unmapped(self) -> None:
        """When no row can be read for want of a column, that is the one thing to say."""
        table = self._table
        dates, clocks = table.ignored_holding(looks_like_a_date), table.ignored_holding(_CLOCK.match)
        cells = (cell for _, cell in table.cells("date", "start"))
        if dates and not any(looks_like_a_date(cell) or re.match(r"\d{5}", cell) for cell in cells):
            lack, columns = "date", f'date = "{dates[0][:60]}"'
        elif len(clocks) > 1 and not table.has("start"):
            lack, columns = "start", f'start = "{clocks[0][:60]}", end = "{clocks[1][:60]}"'
        else:
            return
        cure = table.setting(f"columns = {{ {columns} }}")
        raise Refusal(
            f"{table.report.file}: no column is known as the {lack}; name it so in the header, or {cure}"
        )

    def _check_coverage(self, found: FileCoverage) -> None:
        report = self._table.report
        strays = Counter(day_at(self._calendar, row.start) for row in found.strays)
        for day in sorted(strays)[:5]:
            rows = "1 row is" if strays[day] == 1 else f"{strays[day]:,} rows are"
            report.warn(
                f"{rows} of {day}, far from the others; check that date. The days between are unknown"
            )
        for day in found.spoiled[:5]:
            report.warn(f"most rows of {day} were rejected, so that day is unknown; mend them")
        for first, last in found.gaps[:5]:
            report.warn(f"it has no row from {first} to {last}, so those days are unknown, not zero")

    def conclude(self, revisions: Revisions, repeated_nameless: int, found: FileCoverage) -> None:
        table, report = self._table, self._table.report
        if report.rejected and not report.records.accepted:
            self._check_unmapped()
        for message in sorted(self._first_lines, key=self._first_lines.__getitem__):
            count = self._counts[message]
            rows = "1 row (line" if count == 1 else f"{count:,} rows (the first on line"
            report.warn(f"{rows} {self._first_lines[message]}) {'is' if count == 1 else 'are'} {message}")
        self._check_ignored()
        self._check_coverage(found)
        is_dated = table.has("declared_at", "planned") or self._mapping.planned
        if report.records.accepted and not is_dated and "declared_at" in table.layout.synonyms:
            report.warn(
                "it has neither a declared_at nor a planned column, so vacations count as sudden absences; "
                f"add one, or {table.setting('planned')}"
            )
        if repeated_nameless and report.ignored:
            report.warn(
                f"{repeated_nameless:,} rows repeat another's times and name nobody, so each counts; "
                f"if they are the trips of one piece of work, {table.setting('key')}"
            )
        if (
            not table.has("employee")
            and not self._mapping.key
            and revisions.moved > len(revisions.standing) / 5
        ):
            report.warn(
                f"rows of different days share a value of {quoted(table.title('id'))}, so only the last "
                f"stands; if that column names the employee, {table.setting('columns.employee')}"
            )
