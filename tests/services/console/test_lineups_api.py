from extraboard.domain.calendar import DAY
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import TODAY
from tests.support.console import serving
from tests.support.garage import DIVISION, START, Garage, absence, at, board

HERE = {"division": DIVISION}


def absences_in(shifts):
    return {work["absence"] for shift in shifts for work in shift["work"]}


def test_a_lineup_is_served_as_posted_and_as_it_stands(agency, console):
    before = console.get(f"/api/v1/lineups/{TODAY}", params=HERE).json()
    agency.send(absence("call", TODAY, 12, 15, employee="E99", declared_at=agency.now))
    after = console.get(f"/api/v1/lineups/{TODAY}", params=HERE).json()

    assert (after["date"], after["posted"]) == (str(TODAY), before["posted"])
    assert after["version"] == before["version"] + 1
    assert absences_in(after["worked"]) - absences_in(before["worked"]) == {"call"}
    assert after["worked"][0]["report"].endswith("-08:00")


def test_a_lineup_that_is_not_posted_is_not_an_empty_one(console):
    answer = console.get(f"/api/v1/lineups/{TODAY + DAY}", params=HERE)
    assert answer.status_code == 404
    assert "No lineup has been posted" in answer.json()["detail"]
    assert "It will be made on" in answer.json()["detail"]


def test_a_day_without_data_has_no_figures(engine):
    garage = Garage(engine, *SERVICES)
    garage.configure(board(3), horizon_weeks=1).load(days=7).plan().tick(at(START + 2 * DAY, 4))
    with serving(garage.engine, lambda: garage.now) as console:
        day = console.get(f"/api/v1/lineups/{START}", params=HERE).json()
    assert (day["stage"], day["data"], day["uncovered_hours"], day["cost"]) == (
        "worked",
        "unknown",
        None,
        None,
    )
    assert "unknown, not zero" in day["warnings"][0]
