"""What sources put on record, and how that goes together with what people do to it."""

import datetime as dt

import pytest

from extraboard.feeds.records.corrections import edit_absence, start_afresh, withdraw_absence
from tests.feeds.following.dispatch import page
from tests.feeds.following.following import shift, table

WATCH = '[[sources]]\nfolder = "drop"\n'
ROWS = [shift(n, 7 + n // 2) for n in range(6)]


@pytest.fixture(params=["own file", "folder", "url"])
def feed(request, north, server):
    """Gives the same rows by each way in turn."""
    settings = {"folder": WATCH, "url": f'[[sources]]\nurl = "{server.url}"\n'}.get(request.param, "")

    def deliver(*rows):
        server.body = table(*rows)
        north.write("absences.csv" if request.param == "own file" else "drop/open.csv", server.body)
        north.wait(minutes=5)

    def repeat(*rows):
        """Saved anew, after a restart, and under other settings."""
        deliver(*rows)
        north.restart()
        north.wait(days=1)
        north.configure(settings + '[absences]\nskip = { employee = "nobody" }\n').wait()

    north.configure(settings)
    deliver(*ROWS)
    north.deliver, north.repeat = deliver, repeat
    return north


def test_an_undo_holds_until_the_source_has_news(feed):
    feed.undo(feed.records()[0])
    feed.repeat(*ROWS)
    assert (feed.absent(), {7, 8, 9} & set(feed.known())) == ([], set())
    feed.deliver(*ROWS[:5], shift(5, 9, 7))
    assert (len(feed.absent()), feed.known()[:3]) == (6, [7, 8, 9])


def test_undoing_a_change_brings_back_what_was(feed):
    changed = [shift(0, 7, 9), *ROWS[1:3], *ROWS[4:]]
    before = feed.pieces()
    feed.deliver(*changed)
    assert feed.pieces() != before
    feed.undo(feed.records()[-1])
    feed.repeat(*changed)
    assert feed.pieces() == before


def test_a_correction_holds_until_its_own_row_changes(feed):
    feed.correct(withdraw_absence, feed.revision("E1"))
    feed.correct(edit_absence, feed.revision("E2"), employee="X")
    feed.repeat(*ROWS)
    feed.deliver(*ROWS[:5])
    assert feed.absent() == ["E0", "E3", "E4", "X"]
    feed.deliver(*ROWS[:2], shift(2, 8, 7), *ROWS[3:5])
    assert feed.absent() == ["E0", "E2", "E3", "E4"]


def test_after_a_fresh_start_the_next_news_brings_the_whole_list(feed):
    feed.correct(start_afresh)
    feed.repeat(*ROWS)
    assert feed.absent() == []
    feed.deliver(*ROWS, shift(6, 9))
    assert len(feed.absent()) == 7


def test_each_is_on_record_with_its_source_and_days(north, server):
    server.body = table(shift("u", 9), shift("v", 12))
    north.write("absences.csv", table(shift("o", 2), shift("p", 3)))
    north.configure(f'{WATCH}[[sources]]\nurl = "{server.url}?key=hunter2"\n').drop(table(shift("f", 8)))
    north.wait(minutes=10)

    def days(stretches):
        return [(first.day, last.day) for first, last in stretches]

    found = {
        each.source.partition(" (")[0]: (each.kind, each.name, days(each.covers), days(each.vouches))
        for each in (record.delivery for record in north.records())
    }
    assert found == {
        "division folder": ("followed", "absences.csv", [(2, 3)], [(2, 3)]),
        "drop/*": ("followed", "absences.csv", [(8, 8)], [(8, 8), (10, 10)]),
        server.url: ("poll", server.url, [(9, 9), (12, 12)], [(9, 10)]),
    }
    assert len(north.records()) == 3 and "hunter2" not in repr(north.records())
    (roster,) = north.records("roster")
    assert (roster.delivery.source, roster.delivery.name) == ("division folder", "reserves.csv")


def test_two_sources_may_use_the_same_ids(north, server):
    server.pages = {
        f"/absences?of={who}": page(
            table(*(f"{n},{who}{n},2026-03-09 06:00,2026-03-09 14:00" for n in (1, 2)))
        )
        for who in "AB"
    }
    north.configure("".join(f'[[sources]]\nurl = "{server.url}?of={who}"\n' for who in "AB")).wait()
    assert north.absent() == ["A1", "A2", "B1", "B2"]
    server.pages["/absences?of=A"] = page(table("2,A2,2026-03-09 06:00,2026-03-09 14:00"))
    north.wait(minutes=5)
    assert north.absent() == ["A2", "B1", "B2"]


@pytest.mark.parametrize("name", ["drop/{}.csv", "drop/today.csv"])
@pytest.mark.parametrize("ids", [([1, 2, 3], [1, 2], [1, 3]), ([41, 52, 63], [74, 52], [74, 63])], ids=repr)
def test_day_sheets_whose_ids_recur_keep_each_day(north, name, ids):
    north.configure(WATCH)
    for day, numbers in zip((8, 9, 9), ids, strict=True):
        north.drop(table(*(shift(n, day) for n in numbers)), name.format(day))
    days = [dt.datetime.fromtimestamp(piece.start, dt.UTC).day for piece in north.pieces()]
    assert sorted(zip(days, (piece.employee for piece in north.pieces()), strict=True)) == sorted(
        [(8, f"E{n}") for n in ids[0]] + [(9, f"E{n}") for n in ids[2]]
    )


def test_a_row_that_moves_off_a_snapshots_first_day_is_not_doubled(north):
    north.configure(WATCH).drop(table(shift("m", 5), *ROWS))
    north.drop(table(shift("m", 8), *ROWS))
    assert north.absent().count("Em") == 1
