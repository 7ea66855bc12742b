"""A second opinion on lineups, from the published sheets and the inputs alone. It counts minutes in sets."""

import datetime as dt
import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from pytest import approx

DAY = dt.timedelta(days=1)


def at(moment):
    return math.ceil((moment.timestamp() if isinstance(moment, dt.datetime) else moment) / 60)


def minutes(thing):
    return set(range(at(thing.start), at(thing.end)))


class Open(NamedTuple):
    absence: str
    start: int
    end: int
    run: tuple
    declared: int
    reliefs: set | None


def faults(depot, posted, worked):
    """In words. Without `posted`, the sheets are held to the rules but not to what went up."""
    return [
        f"{date} {fault}"
        for date in worked
        for fault in _DayAudit(depot, date, worked).faults(posted and posted[date])
    ]


class _DayAudit:
    def __init__(self, depot, date, worked):
        self.depot, self.date, self.worked, self.sheet = depot, date, worked, worked[date]
        self.settings, self.duties, self.calendar = (
            depot.settings,
            depot.settings.duties,
            depot.settings.calendar,
        )
        self.opens, self.closes = at(self.calendar.start_of(date)), at(self.calendar.end_of(date))
        self.guarantee = 60 * self.duties.guarantee_hours
        self.first = {row.absence: row for row in depot.rows}
        self.changed = {absence: at(when) for when, absence, _ in depot.changes}
        self.rows = depot.standing()
        self.pieces = [piece for piece in self._pieces() if self.opens <= piece.start < self.closes]

    def _pieces(self):
        counted = defaultdict(set)
        for row in sorted(self.rows, key=lambda row: (row.piece.declared, row.piece.start)):
            if not row.piece.reserve:
                owner, first = row.piece.employee or row.absence, self.first[row.absence]
                own = minutes(row.piece) - counted[owner]
                counted[owner] |= own
                starts, ends = sorted(own - {m + 1 for m in own}), sorted({m + 1 for m in own} - own)
                reliefs = None if row.reliefs is None else set(map(at, row.reliefs))
                for start, end in zip(starts, ends, strict=True):
                    moved = at(row.piece.start) != at(first.piece.start)
                    declared = row if moved and self._day_of(row) != self._day_of(first) else first
                    yield Open(row.absence, start, end, _run_of(row), at(declared.piece.declared), reliefs)

    def _day_of(self, row):
        return self.calendar.day_of(dt.datetime.fromtimestamp(row.piece.start, dt.UTC))

    def _piece_of(self, work):
        (piece,) = [p for p in self.pieces if p.absence == work.absence and p.start <= at(work.start) < p.end]
        return piece

    def faults(self, posted):
        yield from self._figures()
        yield from self._attendance()
        for line in self.sheet.shifts:
            broken = {rule for rule, is_broken in self._rules(line).items() if is_broken}
            named = {breach.rule for breach in self.sheet.breaches if breach.reserve == line.reserve}
            excused = self._beyond_help(line)
            yield from (f"{line.reserve} breaks {rule}" for rule in broken - excused)
            yield from (f"{line.reserve}: {rule} is not named" for rule in broken - named - {"rest"})
            yield from (f"{line.reserve} is said to break {rule}" for rule in named - broken - excused)
        if posted:
            yield from self._promises(posted)

    def _figures(self):
        sheet, costs = self.sheet, self.settings.costs
        work = [work for line in sheet.shifts for work in line.work]
        gaps = [gap for gap in sheet.uncovered if gap.start]
        counted = Counter((each.absence, m) for each in (*work, *gaps) for m in minutes(each))
        if counted != Counter((p.absence, m) for p in self.pieces for m in range(p.start, p.end)):
            yield "not every open minute is either worked once or listed as uncovered"
            return
        duty, duties = self.duties.known_duty_hours, self.depot.open_duties.get(self.date, 0)
        unseated = duties - sum(line.open_duty for line in sheet.shifts)
        uncovered = sum(len(minutes(gap)) for gap in gaps) / 60 + unseated * duty
        ends = {(self._piece_of(w)[:3], at(end)) for w in work for end in (w.start, w.end)}
        cuts = sum(end not in piece for piece, end in ends)
        hours = [
            sum(len(minutes(w)) for w in line.work) / 60 + line.open_duty * duty for line in sheet.shifts
        ]
        paid = [max(each, self.duties.guarantee_hours) for each in hours]
        overtime = sum(paid) - len(paid) * self.duties.guarantee_hours
        spans = [(at(line.release) - at(line.report)) / 60 for line in sheet.shifts]
        call_ins = sum(line.call_in for line in sheet.shifts)
        cost = costs.cancelled_hour * uncovered + costs.overtime_hour * overtime + costs.cut * cuts
        cost += costs.pause_hour * sum(max(span - pay, 0) for span, pay in zip(spans, paid, strict=True))
        figures = {
            "open hours": (sheet.open_hours, len(counted) / 60 + duties * duty),
            "uncovered hours": (sheet.uncovered_hours, uncovered),
            "the uncovered list": (sum(gap.hours for gap in sheet.uncovered), uncovered),
            "work hours": ([line.work_hours for line in sheet.shifts], hours),
            "overtime": (sheet.overtime_hours, overtime),
            "cuts": (sheet.cuts, cuts),
            "cost": (sheet.cost, cost + call_ins * self.settings.call_in.cost),
        }
        yield from (f"{name}: {a}, not {b}" for name, (a, b) in figures.items() if a != approx(b, abs=0.01))
        if unseated < 0 or call_ins > self.settings.call_in.per_day:
            yield "too many on open duties or called in"

    def _absences(self, reserve, rows=None):
        return [row for row in rows or self.rows if row.piece.reserve and row.piece.employee == reserve]

    def _long_absences(self, reserve):
        day = set(range(self.opens, self.closes))
        own = [row.piece for row in self._absences(reserve)]
        return [piece for piece in own if 2 * len(minutes(piece) & day) >= self.guarantee]

    def _takes_a_later_day(self, piece, own):
        later = {m for other in own for m in minutes(other) if self.closes <= m < self.closes + 1500}
        return piece.declared < 60 * self.closes <= piece.start and 2 * len(later) >= self.guarantee

    def _attendance(self):
        lines = {line.reserve: line for line in self.sheet.shifts if not line.call_in}
        listed = sorted(
            [*(line.reserve for line in self.sheet.shifts if not line.call_in), *self.sheet.absent]
        )
        if listed != sorted(self.depot.rostered(self.date)):
            yield f"on the sheet are {listed}"
        yield from (f"{who} is not absent" for who in self.sheet.absent if not self._long_absences(who))
        for who, line in lines.items():
            if any(min(at(p.declared), at(p.start)) <= at(line.report) for p in self._long_absences(who)):
                yield f"{who} is absent"

    def _rules(self, line):
        lineup, report, release = self.settings.lineup, at(line.report), at(line.release)
        work = [(at(w.start), at(w.end), at(w.assigned_at), self._piece_of(w)) for w in line.work]
        total, last = sum(end - start for start, end, *_ in work), max([0, *(w[1] for w in work)])
        given = max([0, *(w[2] for w in work)])
        run = work and sorted(p[1:3] for p in self.pieces if p.run == work[0][3].run and p.declared <= given)
        alone = work and report == work[0][0] and [w[:2] for w in work] == run
        alone = alone and release == max(last, report + self.guarantee)
        own = [row.piece for row in self._absences(line.reserve)]
        away = {m for piece in own if not self._takes_a_later_day(piece, own) for m in minutes(piece)}
        # Nobody chose the length of what was under way when its reserve left or its piece changed.
        leaves = {at(row.piece.start) for row in self._absences(line.reserve, self.depot.rows)}
        cut = [
            (start, end, piece)
            for start, end, _, piece in work
            if (start, end) != piece[1:3]
            and end not in leaves
            and self.changed.get(piece.absence, 0) <= start
        ]
        before = [each for date, each in self._lines(line) if date < self.date]
        week = sum(each.work_hours for date, each in self._lines(line) if 0 <= (self.date - date).days < 7)
        window = self._window(line.reserve)
        stayed = release if self._was_upset(line) else report + self.guarantee
        return {
            "report": not self.opens <= report < self.closes or any(w[0] < report for w in work),
            "overlap": any(b[0] < a[1] for a, b in pairwise(work)) or (line.open_duty and work),
            "away": any(away & minutes(w) for w in line.work),
            "notice": any(not piece.declared <= assigned <= start for start, _, assigned, piece in work),
            "release": not max(last, report + self.guarantee) <= release <= max(last, stayed)
            or any(w[2] > max([stayed, *(x[1] for x in work if x[2] < w[2])]) for w in work),
            "rest": any(report < at(each.release) + 60 * lineup.min_rest_hours for each in before),
            "span": release - report > 60 * self.duties.max_span_hours and not alone,
            "work": total > 60 * self.duties.max_work_hours and not alone,
            "week": week > lineup.max_week_hours + 0.001,
            "transfer": any(
                a[3].run != b[3].run and b[0] - a[1] < lineup.transfer_minutes for a, b in pairwise(work)
            ),
            "part": any(end - start < 60 * self.duties.min_piece_hours for start, end, _ in cut),
            "relief": any(
                p.reliefs is not None and {start, end} - p.reliefs - {p.start, p.end} for start, end, p in cut
            ),
            "hold_down": window and (not window[0] <= report <= window[1] or last > window[2]),
        }

    def _lines(self, line):
        found = ((date, each) for date, sheet in self.worked.items() for each in sheet.shifts)
        return [(date, each) for date, each in found if each.reserve == line.reserve and not each.call_in]

    def _window(self, reserve):
        """The first and the last report, and the last work."""
        for each in self.depot.hold_downs:
            if each.reserve == reserve and each.first_day <= self.date <= (each.last_day or self.date):
                is_night = each.start < each.end <= self.settings.day_starts
                date = self.date + DAY * is_night
                start = each.start if is_night else max(each.start, self.settings.day_starts)
                first = at(dt.datetime.combine(date, start, self.calendar.zone))
                last = at(
                    dt.datetime.combine(date + DAY * (each.end <= each.start), each.end, self.calendar.zone)
                )
                return first, max(first, last - self.guarantee), last
        return None

    def _was_upset(self, line):
        """Something may have taken work from them after they had reported."""
        news = [
            *self.changed.values(),
            *(at(row.piece.declared) for row in self._absences(line.reserve, self.depot.rows)),
        ]
        news += [piece.declared for piece in self.pieces if self.depot.pins]
        return any(when > at(line.report) for when in news)

    def _came_back(self, reserve):
        return any(row.absence in self.changed for row in self._absences(reserve, self.depot.rows))

    def _beyond_help(self, line):
        """The rules that no dispatcher could have kept."""
        excused, rest = set(), 60 * self.settings.lineup.min_rest_hours
        rested = max([0, *(at(each.release) + rest for date, each in self._lines(line) if date < self.date)])
        window = self._window(line.reserve)
        drifts = self.guarantee + rest >= 23 * 60  # each report is later than the last, until none is left
        if self._came_back(line.reserve) or (drifts and not line.work):
            excused |= {"rest", "hold_down"}
        if window and rested > min(window[1], self.closes - 1) and not line.work:
            excused |= {"hold_down"}
        # A long run stops being whole, when the work is already under way.
        runs = {self._piece_of(work).run for work in line.work}
        news = [when for name, when in self.changed.items() if not runs or _run_of(self.first[name]) in runs]
        news += [at(row.piece.declared) for row in self._absences(line.reserve, self.depot.rows)]
        if any(when > at(line.report) for when in news):
            excused |= {"span", "work"}
        return excused

    def _promises(self, posted):
        lines, due = (
            {line.reserve: line for line in self.sheet.shifts},
            at(self.settings.posting_time(self.date)),
        )
        pinned = {pin.reserve for pin in self.depot.pins}
        moved = {_run_of(self.first[name]) for name in self.changed}
        moved |= {_run_of(row) for row in self.rows if any(pin.run == row.run for pin in self.depot.pins)}
        for promise in posted.shifts:
            who, line = promise.reserve, lines.get(promise.reserve)
            if any(at(self.first[work.absence].piece.declared) > due for work in promise.work):
                yield f"{who} was posted work that was not declared yet"
            if who in pinned or who in self.sheet.absent or self._came_back(who):
                continue
            if line.report != promise.report if line else not promise.call_in:
                if not (promise.call_in and moved):
                    yield f"{who} has another report than was posted"
                continue
            stands = not self._absences(who) and moved.isdisjoint(
                _run_of(self.first[w.absence]) for w in promise.work
            )
            if stands and not (
                line and set(promise.work) <= set(line.work) and line.open_duty >= promise.open_duty
            ):
                yield f"{who} has lost posted work"


def _run_of(row):
    return ("employee", row.piece.employee) if row.piece.employee else ("run", row.run or row.absence)
