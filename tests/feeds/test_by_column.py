"""Reading by column and adding up in bulk give just what they give a row at a time."""

import datetime as dt
import random
from dataclasses import asdict

import numpy as np
import pytest

from extraboard.domain.bulk_workload import days_of_work
from extraboard.domain.errors import InputError
from extraboard.domain.periods import minutes_by_clock_hour
from extraboard.domain.workload import ALWAYS_KNOWN, Piece, workloads
from extraboard.feeds.absences import column_rows
from extraboard.feeds.tables import body, delimited
from tests.feeds.files import ZONE
from tests.feeds.test_inspect import ODD_CELLS
from tests.support.garage import settings

AROUND = [dt.datetime(2026, 3, 6), dt.datetime(2026, 10, 29), dt.datetime(2026, 11, 28)]
"""Both changes of the clocks, and the time of reading."""
ODD = [
    *ODD_CELLS,
    "NULL",
    "#REF!",
    "OPEN",
    "1/2/2026 0:00",
    "2026-03-16T00:00Z",
    "2026-03-16 6:00 CST",
    "24:00",
    "2026-03-16T06:00:00.000000000000-05:00",
    "2026-03-1é 6:00",
]
FORMS = {
    "ISO": "start={s:%Y-%m-%dT%H:%M:%S}|end={e:%Y-%m-%d %H:%M}|declared_at={d:%Y-%m-%dT%H:%M:%S.250}",
    "offsets": "start={s:%Y-%m-%dT%H:%M}-05:00|end={e:%Y-%m-%dT%H:%M}Z|declared_at={d:%Y-%m-%d}",
    "dispatch": "date={s:%m/%d/%Y}|start={s:%H%M}|end={e:%H%M}|declared_at={d:%m/%d/%Y %I:%M %p}",
    "called in": "date={s:%d.%m.%Y 00:00}|start={s:%H:%M}|end={e:%H:%M}|declared_at={d:%H:%M}",
    "in words": "start={s:%B %d, %Y %I:%M %p}|duration={minutes}",
    "two dates": "date={s:%Y-%m-%d}|start={s:%H:%M}|end_date={e:%Y-%m-%d}|end={e:%H:%M}|hours={hours}",
    "dates with times": "start date={s:%d/%m/%Y %H:%M}|end date={e:%d/%m/%Y %H:%M}",
    "UTC": "start (UTC)={s:%Y-%m-%d %H:%M}|end={e:%H:%M}",
}
OTHERS = "id={id}|operator=Name {letter}|badge={who}|role={role}|run={run}|planned={planned}|code={code}"
MAPPINGS = [
    "",
    'service_dates = true\nreserves_from_roster = true\nskip.code = "X"\nlongest_minutes = 500',
    'key = ["badge", "FIRST"]\nplanned.code = "V"\nreserve.code = "R"\nwithdrawn.code = "X"',
]


def export(form, draw):
    others = [each for each in OTHERS.split("|") if each[:4] in ("badg", "code") or draw.random() < 0.5]
    names, cells = zip(*(each.split("=") for each in [*FORMS[form].split("|"), *others]), strict=True)
    lines = [";".join(names)]
    for _ in range(250):
        start = draw.choice(AROUND) + dt.timedelta(minutes=15 * draw.randrange(500))
        minutes = draw.choice([0, 30, 240, 480, 480, 480, 600, 1000, 1500])
        values = {
            "s": start,
            "e": start + dt.timedelta(minutes=minutes),
            "d": start - dt.timedelta(minutes=draw.randrange(3000)),
            "minutes": minutes,
            "hours": minutes / 60,
            "id": draw.choice(["", draw.randrange(300), draw.randrange(300)]),
            "letter": draw.choice("AB"),
            "who": draw.choice(["", "R1", "R2", "r1", *range(9)]),
            "role": draw.choice(["", "regular", "Reserve"]),
            "run": draw.choice(["", "7"]),
            "planned": draw.choice(["", "yes", "0"]),
            "code": draw.choice("SSSSVRX"),
        }
        row = [draw.choice([*ODD, *[""] * 20]) if draw.random() < 0.03 else c.format(**values) for c in cells]
        lines += [";".join(row)] * draw.choice([1] * 9 + [2])
        lines += draw.choice(
            [[]] * 60 + [[""], ["Total;1"], [lines[0]], ['"open'], ["a;" * 20], ['"a', 'b";c']]
        )
    return names[0], "\n".join(lines)


def outcome(folder, content):
    try:
        reading = folder.read("absences", content).absences
    except InputError as error:
        return str(error)
    revisions = reading.revisions
    return repr(list(reading.rows)), revisions.repeated, reading.rejected_ids, asdict(reading.report)


@pytest.mark.parametrize("form", FORMS)
def test_by_column_as_by_row(folder, monkeypatch, form):
    draw, usual, by_column = random.Random(form), [], column_rows.ColumnReader.usual
    folder.write("reserves.csv", "id,first_day\nR1,\nR2,2026-10-31\n")

    def counted(reader, batch):
        found = by_column(reader, batch)
        usual.extend(found[0])
        return found

    for mapping in MAPPINGS:
        first, content = export(form, draw)
        folder.configure(f"[absences]\n{mapping.replace('FIRST', first)}")
        with monkeypatch.context() as patch:
            patch.setattr(column_rows, "FEWEST_ROWS", 10**9)
            by_row = outcome(folder, content)
        with monkeypatch.context() as patch:
            patch.setattr(column_rows.ColumnReader, "usual", counted)
            patch.setattr(body, "_MOST_ROWS", 100)
            patch.setattr(delimited, "_CHUNK", 7000)
            assert outcome(folder, content) == by_row
    assert sum(usual) > len(usual) / 4


@pytest.mark.parametrize("quoting", ["{}", '"{}"', "either"])
def test_text_is_cut_into_the_same_cells_by_the_chunk_as_by_the_line(folder, monkeypatch, quoting):
    draw, shift = random.Random(quoting), ["2026-03-16 06:00", "2026-03-16 14:00"]
    odd = ["", "Total", "a,b", 'a""b', 'a"', '","', "a\nb", '"\n"', "```", "\ufeffé"]
    lines = ["id,employee,start,end"]
    for number in range(1500):
        cells = [draw.choice(odd) if draw.random() < 0.02 else cell for cell in (number, "E", *shift)]
        cells = draw.choice([cells] * 60 + [[], cells[:3], [*cells, "x"], ["", "", "", ""]])
        marks = [draw.choice(["{}", '"{}"']) if quoting == "either" else quoting for _ in cells]
        lines.append(",".join(map(str.format, marks, cells)))
    with monkeypatch.context() as patch:
        patch.setattr(delimited, "_columns", lambda *_: None)
        by_line = outcome(folder, "\n".join(lines))
    for size in (1, 150):
        monkeypatch.setattr(delimited, "_CHUNK", size)
        assert outcome(folder, "\n".join(lines)) == by_line


@pytest.mark.parametrize("seed", range(10))
def test_in_bulk_as_one_by_one(seed, monkeypatch):
    monkeypatch.setattr("extraboard.domain.bulk_workload._AT_ONCE", 70)
    draw, calendar = random.Random(seed), settings(day_starts=["03:00", "01:30"][seed % 2]).calendar
    origin, pieces = AROUND[seed % 3].replace(tzinfo=ZONE).timestamp(), []
    for _ in range(draw.choice([1, 30, 200])):
        start = origin + 900 * draw.randrange(900)
        end = start + draw.choice([900, 3600.5, 7200, 14_400, 30_000, 200_000])
        pieces.append(Piece(start, end, draw.choice([ALWAYS_KNOWN, start, origin]), str(draw.randrange(20))))
    *times, operators, _ = map(np.array, zip(*pieces, strict=True))
    expected, found = workloads(calendar, pieces), list(days_of_work(calendar, *times, operators.astype(int)))
    assert [day.date for day in found] == sorted(expected)
    for date, spans, known_duties, known_seconds in found:
        day = expected[date]
        assert known_duties == day.known_duties
        assert known_seconds == pytest.approx(sum(end - start for start, end in day.known_spans))
        by_hour = minutes_by_clock_hour(calendar, date, day.open_spans + day.known_spans)
        assert minutes_by_clock_hour(calendar, date, spans) == pytest.approx(by_hour)
