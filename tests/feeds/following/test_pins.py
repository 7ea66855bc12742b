"""A folder's pins on their way to the live system, by each of the three ways."""

import os

from extraboard.events.lineups import PinsListed
from extraboard.feeds.folder import read_division
from extraboard.feeds.importing import import_file, import_folder
from extraboard.replay.script import Script
from tests.support.depot import SUNDAY, depot

HEADER = "reserve,first_day,run\n"
PIN = HEADER + "R1,2026-03-02,101\n"


def runs(lists):
    assert len({each.name for each in lists}) == 1
    return [[pin.run for pin in each.pins] for each in lists]


def test_following_sends_each_change_once_and_lifts_what_is_emptied_or_deleted(north):
    for content in (PIN, PIN, HEADER, PIN, "", PIN):
        north.drop(content, "pins.csv")
        north.restart()
    (north.folder / "pins.csv").unlink()
    north.wait()
    assert runs(north.garage.said(PinsListed)) == [["101"], []] * 3


def test_an_import_says_them_anew_only_when_the_file_has_come_or_gone(north):
    def sent():
        [event] = [e for e in import_folder(north.folder, north.now).events if isinstance(e.data, PinsListed)]
        return event

    here, away, events = north.folder / "pins.csv", north.folder.parent / "pins.csv", []
    away.write_text(PIN)
    for second, (source, target) in enumerate([(away, here), (here, away)] * 2):
        source.rename(target)
        os.utime(north.folder, (second, second))  # two renames can fall within one tick of the file system
        events.append(sent())
        assert sent().id == events[-1].id
    assert runs([event.data for event in events]) == [["101"], []] * 2
    assert len({event.id for event in events}) == 4

    settings = read_division(north.folder, north.now).settings
    [alone] = import_file(away, "north", settings, north.now).events
    assert runs([alone.data, events[0].data]) == [["101"]] * 2


def test_a_replay_sends_them_before_its_first_day(north, tmp_path):
    folder = read_division(depot(tmp_path / "depot", pins=[PIN]), north.now)
    said = Script(folder, SUNDAY, None).before(SUNDAY, SUNDAY)
    assert runs([data for data in said if isinstance(data, PinsListed)]) == [["101"]]
