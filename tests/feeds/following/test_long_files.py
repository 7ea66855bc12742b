"""A long file is taken a few rows at a time, and rows added to its end are read alone."""

import gc

import pytest

from extraboard.events.records import DeliveryMade
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.reading import AbsenceReader
from extraboard.feeds.following import appending, entries, parts
from extraboard.feeds.following.visit import Visit
from extraboard.runtime.database import open_folder
from tests.feeds.following.following import Following, shift, table

HEADER = "Open work\nid,employee,start,end"


def row(id_, day, month=3, who=None):
    who = f"É{id_}" if who is None else who
    return f"{id_},{who},{day:02}/{month:02}/2026 06:00,{day:02}/{month:02}/2026 14:00"


ROWS = [row("first", 27, 2), row("", 5, who=""), *(row(n, 1 + n // 4) for n in range(24))]


@pytest.fixture
def parsed(monkeypatch):
    """How many rows each reading went through."""
    seen, read = [], AbsenceReader.read

    def counted(*arguments, **options):
        reading = read(*arguments, **options)
        seen.append(reading.report.records.read)
        return reading

    monkeypatch.setattr(AbsenceReader, "read", counted)
    return seen


@pytest.mark.parametrize("name", ["absences.csv", "drop/open.csv"])
@pytest.mark.parametrize(
    ("added", "is_read_alone"),
    [
        (row("new", 9), True),
        (row("today", 10), True),
        (row("ahead", 20), True),
        (row(3, 6), False),
        (row("", 5, who=""), False),
        (row("stray", 9, 1), False),
        ("bad,E,never,ever", False),
    ],
)
def test_an_added_row_gives_what_the_whole_file_would(
    tmp_path, monkeypatch, parsed, name, added, is_read_alone
):
    results = []
    for least in (10**9, 100):
        monkeypatch.setattr(appending, "_LEAST_BYTES", least)
        engine = open_folder(tmp_path / f"store-{least}", durable=False)
        north = Following(engine, tmp_path / f"{least}/north")
        north.now = north.now.replace(day=7)
        north.configure('[[sources]]\nfolder = "drop"\n').drop(table(*ROWS, header=HEADER), name)
        north.wait(days=3)
        parsed.clear()
        north.drop(table(*ROWS, added, header=HEADER), name)
        results.append((north.pieces(), north.known(), len(north.alerts())))
        engine.dispose()
    assert results[0] == results[1]
    assert (parsed == [1]) == is_read_alone


def test_a_file_that_grows_while_the_mapping_changes_is_read_whole(north, monkeypatch):
    monkeypatch.setattr(appending, "_LEAST_BYTES", 50)
    north.drop(table(shift(1, 8), shift(2, 8)), "absences.csv")
    north.configure('[absences]\nskip = { employee = "E1" }\n')
    north.write("notes.txt", "a second passes")
    north.write("absences.csv", table(shift(1, 8), shift(2, 8), shift(3, 9)))
    north.follower.step(north.now)
    north.wait()
    assert north.absent() == ["E2", "E3"]


def test_a_file_in_many_batches(north, monkeypatch):
    monkeypatch.setattr(entries, "_AT_ONCE", 3)
    monkeypatch.setattr(parts, "_AT_ONCE", 4)
    north.configure('[schedule]\ndefault_shift = "06:00-14:00"\n')
    rows = ["L,EL,2026-03-27,", *(shift(n, 1 + n) for n in range(9))]
    north.drop(table(*rows), "absences.csv")
    assert [(each.part, each.parts) for each in north.garage.said(DeliveryMade)] == [(1, 3), (2, 3), (3, 3)]
    north.drop(table(*rows[:5], shift(8, 9, 7)), "absences.csv")
    north.wait(days=30)
    assert sorted(set(north.absent())) == ["E0", "E1", "E2", "E3", "E8", "EL"]
    assert ("03-09 07:00" in north.times(), north.times()[-1]) == (True, "05-09 06:00")


def test_a_file_that_is_read_again_is_held_once_and_let_go_before_the_commit(north, monkeypatch):
    rows = [shift(f"held-{n}", 1 + n % 9) for n in range(40)]
    north.drop(table(*rows), "absences.csv")
    held = {}

    def count_at(step):
        original = getattr(Visit, step)

        def counted(visit, *arguments, **options):
            if visit.ledger.entries.have_changed:
                gc.collect()
                held[step] = sum(type(each) is Absence and "held-" in each.id for each in gc.get_objects())
            return original(visit, *arguments, **options)

        monkeypatch.setattr(Visit, step, counted)

    count_at("deliver")
    count_at("commit")
    north.drop(table(shift("held-0", 1, 7), *rows[1:]), "absences.csv")
    assert held == {"deliver": 40, "commit": 0}
