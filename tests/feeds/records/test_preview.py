import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.records.rosters import roster_change
from extraboard.domain.roster import Reserve
from tests.support.office import MONDAY, TUESDAY, sheet

ROWS = [(n, f"E{n}", MONDAY, 8) for n in range(1, 6)]


def previewed(office, *file):
    shipment = office.read(*file)
    return office.preview(shipment.events, shipment.absences)


def test_a_preview_tells_adding_from_replacing_and_writes_nothing(office):
    first = office.upload("day.csv", sheet(*ROWS[:3]))
    corrected = sheet(ROWS[0], (2, "E2", MONDAY, 4), ROWS[3])
    adding, replacing = (
        previewed(office, "new.csv", corrected),
        previewed(office, "new.csv", corrected, "day.csv"),
    )
    assert (adding.hours, adding.overlaps, adding.withdrawn) == ({MONDAY: (24, 28)}, [first], [])
    assert (replacing.hours, replacing.surprises) == ({MONDAY: (24, 20)}, [])
    assert dict(replacing.counts) == {"new": 1, "changed": 1, "unchanged": 1, "withdrawn": 1}
    assert previewed(office, "day.csv", sheet(*ROWS[:3])).is_repeat
    assert office.hours() == {MONDAY: 24}


@pytest.mark.parametrize(
    ("kind", "rows", "replaces"),
    [
        ("stray_date", [*ROWS, (9, "E9", MONDAY - 300 * DAY, 8)], ()),
        ("ids_restart", [(1, "E7", TUESDAY, 8)], ()),
        ("ids_reused", [(1, "E7", MONDAY, 8)], ()),
        ("many_withdrawn", ROWS[:1], ("day.csv",)),
        ("largely_rejected", [ROWS[0], "2,E2,soon,later"], ()),
    ],
)
def test_surprises(office, kind, rows, replaces):
    office.upload("day.csv", sheet(*ROWS))
    assert [each.kind for each in previewed(office, "day.csv", sheet(*rows), *replaces).surprises] == [kind]


def test_a_roster_s_losses_are_named():
    before = [Reserve(id=f"R{n}", name="N", seniority=n, choices=("Sat-Sun",)) for n in (1, 2)]
    assert roster_change(before, before).losses == []
    assert roster_change(before, [Reserve(id="R1")]).losses == [
        "Reserves who leave the board: R2.",
        "Reserves who lose their names: R1.",
        "Reserves who lose their seniority: R1.",
        "Reserves who lose wishes: R1.",
    ]
