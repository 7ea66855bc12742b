"""Seeded, awkward days. Each depot has only some of the troubles, so that one does not hide another."""

import datetime as dt
from random import Random

from extraboard.domain.calendar import DAY
from extraboard.domain.listing import NamedPiece
from extraboard.domain.pins import HoldDown, WorkPin
from extraboard.domain.workload import Piece
from tests.support.lineup.depot import Depot, settings_with

HOUR = 3600
WAYS = [("optimized", "finish"), *(("rotation", order) for order in ("finish", "rotating", "seniority"))]
# The last two lead into the nights on which the clocks change.
_FIRST_DAYS = [dt.date(2026, 12, 8), dt.date(2026, 3, 6), dt.date(2026, 10, 30)]


def random_depot(seed, days=None):
    chance = Random(seed)
    settings = _settings(chance, *WAYS[max(seed % 6 - 2, 0)])
    first, count = chance.choice(_FIRST_DAYS), chance.choice([0, 1, 2, 4, 4, 6, 6, 9])
    days = days or (8 if count in (1, 2) else 3)
    depot = Depot(settings, [first + k * DAY for k in range(days)], [f"R{k}" for k in range(count)])
    load = min(chance.choice([0, 0.5, 0.8, 0.8, 1, 1, 2.5]) * max(count, 1), 8)
    history = [first - k * DAY for k in chance.choice([(), (2, 7)])]
    for date in (*history, *depot.dates):
        for number in range(round(load * chance.uniform(0.6, 1.3))):
            depot.rows += _run(chance, settings, date, number)
    sick, off, duties = (chance.choice([0, most]) for most in (0.3, 0.25, 2))
    for date in depot.dates:
        depot.rows += [_away(chance, settings, date, who) for who in depot.reserves if chance.random() < sick]
        depot.off |= {(who, date) for who in depot.reserves if chance.random() < off}
        depot.open_duties[date] = chance.randint(0, duties)
    if chance.random() < 0.5:
        depot.changes = _changes(chance, depot.rows)
    if count and chance.random() < 0.4:
        depot.pins = [
            WorkPin(reserve=who, first_day=chance.choice(depot.dates[:2]), run=f"run {chance.randrange(3)}")
            for who in chance.choices(depot.reserves, k=2)
        ]
    if count and chance.random() < 0.4:
        start = chance.randrange(24)
        times = {"start": dt.time(start, 10), "end": dt.time((start + chance.choice([6, 10, 14])) % 24)}
        depot.hold_downs = [HoldDown(reserve=depot.reserves[-1], first_day=depot.dates[1 % days], **times)]
    return depot


def _settings(chance, method, order):
    guarantee = chance.choice([8, 8, 6, 10])
    work = guarantee + chance.choice([2, 2, 0])
    return settings_with(
        day_starts=chance.choice(["03:00", "03:00", "00:00", "01:30", "02:30", "04:47"]),
        duties={
            "guarantee_hours": guarantee,
            "max_work_hours": work,
            "max_span_hours": work + chance.choice([2, 2, 0, 4]),
            "min_piece_hours": chance.choice([2, 2, 1, 3]),
        },
        costs={"cut": chance.choice([0.5, 0, 4]), "cancelled_hour": chance.choice([10, 10, 1])},
        call_in={"per_day": chance.choice([0, 0, 2])},
        lineup={
            "method": method,
            "order": order,
            "posted_at": chance.choice(["16:00", "16:00", "05:13", "23:59", "01:00"]),
            "min_rest_hours": chance.choice([8, 8, 0, 11, 16]),
            "max_week_hours": chance.choice([60, 60, 35, 17]),
            "transfer_minutes": chance.choice([15, 15, 0, 50]),
        },
    )


def _declared(chance, start):
    return start - round(chance.choice([100, 100, 12, 5, 2, 1, -2]) * chance.uniform(0.5, 1) * HOUR)


def _run(chance, settings, date, number):
    start = settings.calendar.start_of(date).timestamp() + chance.randrange(0, 23 * HOUR, 300)
    start += chance.choice([0, 0, 0, 17])
    declared, rows = _declared(chance, start), []
    employee, run = chance.choice([(f"E{date}/{number}", True)] * 4 + [(None, True), (None, False)])
    for hours in chance.choice([[8], [8], [4, 4], [5, 3], [0.5], [3], [11], [5, 6], [3, 3, 3], [14]]):
        end = start + hours * HOUR + chance.choice([0, 600, 1243])
        reliefs = chance.choice([None, None, None, (), tuple(range(int(start), int(end), 5000))])
        times = Piece(start, end, declared, employee)
        rows.append(NamedPiece(times, f"{date}/{number}/{len(rows)}", "", f"run {number}" * run, reliefs))
        start = end + chance.choice([0, 600, HOUR, 3 * HOUR, -1200 * bool(employee)])
        declared = chance.choice([declared] * 5 + [_declared(chance, start)])
    return rows


def _away(chance, settings, date, reserve):
    opens, closes = (settings.calendar.start_of(day).timestamp() for day in (date, date + DAY))
    start = opens + chance.randrange(0, 18 * HOUR, 60)
    start, end = chance.choice([(opens, closes), (start, start + 1200), (start, start + 5.5 * HOUR)])
    declared = _declared(chance, start) + chance.choice([0, 2 * HOUR])
    return NamedPiece(Piece(start, end, declared, reserve, True), f"{date}/{reserve}")


def _changes(chance, rows):
    changes = []
    for row in chance.sample(rows, min(len(rows), 6)):
        start, end, declared, employee, reserve = row.piece
        own = [
            other.piece for other in rows if other != row and employee and other.piece.employee == employee
        ]
        clear = min((max(other.start - end, start - other.end) for other in own), default=24 * HOUR)
        if clear < 0 and not reserve:
            continue  # who has the minutes that two rows share is a matter for the listing
        moves = not reserve and clear > 2 * HOUR and chance.random() < 0.6
        at = max(declared + 120, start + round(chance.uniform(-9, 6) * HOUR))
        start, end = start + chance.choice([0, 0, -900, 900]), end + chance.choice([-600, 1800, 2 * HOUR])
        revision = row._replace(piece=Piece(start, end, at, employee)) if moves else None
        changes.append((at, row.absence, revision))
    return sorted(changes)
