import datetime as dt
from collections import Counter, defaultdict

import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from extraboard.domain.calendar import DAY
from extraboard.domain.periods import minutes_by_clock_hour
from extraboard.domain.workload import ALWAYS_KNOWN, Piece, days_taken, workloads
from tests.support.garage import START, ZONE, at, settings

CALENDAR = settings().calendar


def piece(start, end, employee="E1", *, early=False, day=START, reserve=False):
    begins = at(day, start).timestamp()
    return Piece(begins, at(day, end).timestamp(), ALWAYS_KNOWN if early else begins, employee, reserve)


def summary(*pieces):
    day = workloads(CALENDAR, pieces)[START]
    return day.known_duties, sum(end - start for start, end in day.open_spans) / 3600


def test_a_split_run_declared_early_is_one_known_duty():
    assert summary(piece(6, 8, early=True), piece(15, 17, early=True)) == (1, 0)


def test_under_four_hours_is_open_work_however_early():
    assert summary(piece(6, 9.5, early=True), piece(6, 9.5, early=True)) == (0, 3.5)


def test_nameless_rows_stand_alone():
    assert summary(piece(6, 8, None, early=True), piece(15, 17, None, early=True)) == (0, 4)
    assert summary(*[piece(6, 14, None)] * 3) == (0, 24)


def test_the_cutoff_itself_is_too_late():
    cutoff = CALENDAR.cutoff(START).timestamp()
    assert summary(piece(6, 14)._replace(declared=cutoff - 1)) == (1, 0)
    assert summary(piece(6, 14)._replace(declared=cutoff)) == (0, 8)


@pytest.mark.parametrize(("start", "end", "offsets"), [(22, 30, [0]), (0, 24, [0]), (0, 72, [0, 1, 2])])
def test_a_reserve_misses_the_days_that_the_absence_mostly_fills(start, end, offsets):
    days = workloads(CALENDAR, [piece(start, end, "R1", reserve=True)])
    assert [(day - START).days for day in days if days[day].reserves_absent == {"R1"}] == offsets


@examples(derandomize=True, deadline=None, max_examples=80)
@given(
    st.sampled_from([START, dt.date(2026, 3, 7), dt.date(2026, 10, 31)]),
    st.sampled_from(["03:00", "02:30", "01:30", "00:00"]),
    st.lists(
        st.tuples(st.integers(0, 200), st.integers(1, 50), st.sampled_from("AB"), st.booleans()), max_size=8
    ),
)
def test_open_minutes_match_a_count_minute_by_minute(day, day_starts, rows):
    calendar, origin = settings(day_starts=day_starts).calendar, at(day - DAY, 12).timestamp()
    pieces = [
        Piece(origin + 900 * start, origin + 900 * (start + length), 0 if early else origin + 10 * 86400, who)
        for start, length, who, early in rows
    ]

    def local(second):
        return dt.datetime.fromtimestamp(second, ZONE)

    everything, early = defaultdict(set), defaultdict(set)
    for each in pieces:
        minutes = range(int(each.start), int(each.end), 60)
        everything[each.employee].update(minutes)
        if not each.declared:
            early[each.employee, calendar.day_of(local(each.start))].update(minutes)
    duties = {key: minutes for key, minutes in early.items() if len(minutes) >= 240}
    for (who, _), minutes in duties.items():
        everything[who] -= minutes
    counted = Counter((calendar.day_of(local(m)), local(m).hour) for own in everything.values() for m in own)

    found = workloads(calendar, pieces)
    by_hour = {
        (date, hour): minutes
        for date, workload in found.items()
        for hour, minutes in enumerate(minutes_by_clock_hour(calendar, date, workload.open_spans))
        if minutes
    }
    assert by_hour == counted
    assert sum(workload.known_duties for workload in found.values()) == len(duties)


@pytest.mark.parametrize(
    ("hours", "guarantee", "taken"),
    [
        ([(8, 8.25)], 8, False),
        ([(8, 12)], 8, True),
        ([(8, 12)], 10, False),
        ([(8, 10), (14, 16)], 8, True),
        ([(8, 11), (8, 11)], 8, False),
    ],
)
def test_a_reserve_s_absences_take_the_day_from_half_the_guarantee(hours, guarantee, taken):
    pieces = [piece(start, end, "R1", reserve=True) for start, end in hours]
    assert days_taken(CALENDAR, pieces, guarantee) == ({START} if taken else set())
    assert (START in workloads(CALENDAR, pieces, guarantee)) == taken


def test_a_short_appointment_known_ahead_does_not_make_a_sick_call_leave():
    pieces = [piece(8, 9, "R1", reserve=True, early=True), piece(8, 16, "R1", reserve=True)]
    day = workloads(CALENDAR, pieces)[START]
    assert (day.reserves_on_leave, day.reserves_absent) == (set(), {"R1"})
