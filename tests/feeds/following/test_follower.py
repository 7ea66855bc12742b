"""Following a division folder, and a watched folder beside it."""

import datetime as dt

import pytest

from extraboard.domain.stretches import holds
from extraboard.events.absences import DayClosed, HistoryLoaded, VacanciesListed
from extraboard.events.alerts import AlertRaised
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.mappings import MappingUpdated
from extraboard.events.shapes import DaySettled
from extraboard.feeds.following import watching
from extraboard.feeds.following.setup import read_setup
from extraboard.feeds.following.visit import Origin, Visit
from extraboard.services.absence_ingest.tables import REGISTER
from tests.feeds.following.following import TODAY, Following, shift, table
from tests.support.commands import extraboard
from tests.support.garage import DIVISION

WATCH = '[[sources]]\nfolder = "drop"\n'


def test_a_folder_is_sent_once_and_then_only_its_changes(engine, tmp_path):
    north = Following(engine, tmp_path / "north")
    north.drop(table(shift(1, 2), shift(2, 3), shift(3, 4)), "absences.csv")
    assert len(north.garage.said(HistoryLoaded)) == 1
    assert (north.known(), north.absent()) == ([2, 3, 4], ["E1", "E2", "E3"])

    sent = north.events()
    north.restart()
    north.configure("# only a remark\n").wait(days=1)
    assert north.events() == sent

    north.restart()
    north.drop(table(shift(1, 2), shift(2, 3), shift(3, 4, 7)), "absences.csv")
    assert len(north.sent()) == 4
    north.drop(table(shift(1, 2), shift(3, 4, 7)), "absences.csv")
    assert north.times() == ["03-02 06:00", "03-04 07:00"]


def test_the_mapping_is_sent_for_uploads_whenever_it_changes(north):
    for settings in ("", '[absences]\ndate_order = "day-first"\n', "", "# only a remark\n"):
        north.configure(settings).wait()
    sent = [each.tables for each in north.garage.said(MappingUpdated)]
    assert sent == [{}, {"absences": {"date_order": "day-first"}}, {}]


def test_edits_to_the_board_are_sent_and_so_is_undoing_them(north):
    north.wait()
    north.drop("id\nR1\n", "reserves.csv")
    north.drop("id\nR1\nR2\n", "reserves.csv")
    north.drop("date,duties\n2026-03-20,2\n", "Open Duties.csv")
    north.configure("rules.max_consecutive_days = 7\n").wait()
    assert [len(each.reserves) for each in north.garage.said(RosterUpdated)] == [2, 1, 2]
    assert north.garage.last(VacanciesListed).duties == {dt.date(2026, 3, 20): 2}
    assert north.garage.last(DivisionConfigured).settings.rules.max_consecutive_days == 7


def test_a_wrong_edit_raises_an_alert_and_the_sources_go_on(north):
    north.configure(WATCH).wait()
    north.configure("day_start = 4\n" + WATCH).drop(table(shift(1, 9)))
    assert north.absent() == ["E1"]
    assert "day_start: is not a known name" in north.alerts()[0]
    north.configure(WATCH).wait()
    assert north.alerts() == []


def test_the_clock_waits_for_the_history(north):
    north.configure(WATCH)
    north.write("drop/a.csv", table(shift(1, 5)))
    north.write("drop/b.csv", table(shift(2, 6)))
    north.drop("when,until\n2026-03-02 06:00,2026-03-02 14:00\n", "absences.csv")
    assert north.garage.said(HistoryLoaded) == []
    assert "has no column for start" in north.alerts()[0]
    north.configure(WATCH + '[absences.columns]\nstart = "when"\n').wait()
    assert (len(north.garage.said(HistoryLoaded)), north.known()) == (1, [2, 5, 6, 10])


def test_files_that_could_not_be_read_are_read_once_the_mapping_is_mended(north):
    north.configure(WATCH)
    for day in (5, 6):
        north.drop(table(shift(day, day), header="id,employee,when,end"), f"drop/{day}.csv")
    north.configure(WATCH + '[absences.columns]\nstart = "when"\n').wait()
    assert (north.absent(), north.alerts()) == (["E5", "E6"], [])


def test_files_are_taken_in_order_once_they_have_stopped_growing(north):
    north.configure(WATCH + 'files = "*.csv"\n').wait()
    for name in ("b.CSV", "a.csv", "notes.txt", "~$a.csv", ".a.csv"):
        north.write(f"drop/{name}", table(shift(1, 9, 7 if name == "a.csv" else 5)))
    north.wait()
    assert north.times() == ["03-09 07:00"]
    north.write("drop/c.csv", table(shift(1, 9, 8)))
    north.follower.step(north.now)
    assert len(north.sent()) == 2


def test_a_file_over_the_limit_holds_up_no_later_one(north, monkeypatch):
    monkeypatch.setattr(watching, "MOST_SNAPSHOT_BYTES", 1000)
    north.configure(WATCH).drop("x" * 1001, "drop/big.csv")
    assert "over the limit" in north.alerts()[0]
    north.drop(table(shift(1, 9)))
    assert north.absent() == ["E1"]


def test_a_folder_that_goes_away_raises_an_alert_until_its_source_is_removed(north):
    north.configure(WATCH).wait()
    (north.folder / "drop").rmdir()
    for _ in range(3):
        north.wait(minutes=1)
    assert "cannot be read" in north.alerts()[0]
    north.configure().wait()
    assert north.alerts() == []


def test_a_silent_feed_raises_an_alert_and_its_days_are_unknown(engine, tmp_path):
    north = Following(engine, tmp_path / "north", ("absence-ingest", "evaluator")).configure(WATCH)
    days = [TODAY + dt.timedelta(n) for n in range(6)]
    for day in days:
        if day < days[3]:  # the same rows each day: no new absence, but a sign of life
            north.drop(table(shift(1, 9)))
        north.wait(days=1)
        north.garage.send(DayClosed(division=DIVISION, date=day))
    known = north.garage.last(DaySettled).known_days
    assert [holds(known, day) for day in days] == [True] * 3 + [False] * 3
    assert "feed_silent" in [alert.kind for alert in north.garage.said(AlertRaised)]


def test_of_two_processes_that_see_one_change_only_one_sends_it(engine, tmp_path):
    north = Following(engine, tmp_path / "north")
    reader = read_setup(north.folder).reader
    visits = [Visit(engine, REGISTER, reader, Origin("key", "poll", "source"), north.now) for _ in range(2)]
    for visit in visits:
        visit.set_alert("trouble")
    assert [visit.commit() for visit in visits] == [True, False]
    assert north.alerts() == ["trouble"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('folder = "nowhere"', "there is no folder"),
        ('folder = "drop"\n[[sources]]\nfolder = "drop"', "listed twice"),
        ('folder = "drop"\ntopic = "t"', "exactly one of folder, url and topic"),
        ('folder = "drop"\nevery_seconds = 5', "does not apply to a folder"),
        ('url = "http://127.0.0.1:1/"\ntoken_env = "NO_SUCH_VARIABLE"', "holds no token"),
        ('url = "dispatch"', "url"),
        ('topic = "t"', "needs brokers"),
        ('topic = "t"\nbrokers = "127.0.0.1"', "HOST:PORT"),
    ],
)
def test_a_wrong_source_is_refused_before_anything_starts(north, tmp_path, source, message):
    north.configure(f"[[sources]]\n{source}\n")
    result = extraboard("run", "--follow", north.folder, "--data-dir", tmp_path / "live")
    assert (result.code, (tmp_path / "live").exists()) == (2, False)
    assert message in result.err and "division.toml: sources[" in result.err


def test_one_division_cannot_be_followed_twice(north, tmp_path):
    result = extraboard(
        "run", "--follow", north.folder, "--follow", north.folder, "--data-dir", tmp_path / "x"
    )
    assert (result.code, "follow it once" in result.err) == (2, True)


def test_status_shows_a_feeds_alert_while_it_is_open(north, tmp_path):
    def shown():
        north.wait()
        (division,) = extraboard("status", "--data-dir", tmp_path / "store", "--json").json["divisions"]
        return division["alerts"]

    north.drop(table(shift(1, 2)), "absences.csv")
    north.configure("day_start = 4")
    (alert,) = shown()
    assert "day_start: is not a known name" in alert
    north.configure()
    assert shown() == []
