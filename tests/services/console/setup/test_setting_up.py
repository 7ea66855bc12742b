"""From an export to a division, and every second try on the way."""

import pytest
import sqlalchemy as sa

from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.mappings import MappingUpdated
from extraboard.runtime import tables
from extraboard.runtime.database import reading
from extraboard.services.wiring import SERVICES
from tests.services.console.setup.exports import DAYS, ROSTER, Admin
from tests.support.console import serving
from tests.support.garage import CUTOFF, Garage
from tests.support.people import bearer, enrol


@pytest.fixture
def client(newcomer):
    with serving(newcomer.engine, lambda: newcomer.now) as client:
        yield client


def everything_sent(garage):
    with reading(garage.engine) as connection:
        return "".join(connection.scalars(sa.select(tables.outbox.c.body)))


@pytest.mark.slow
def test_two_garages_come_of_one_export_on_two_consoles(engine):
    garage = Garage(engine, *SERVICES)
    with serving(engine, lambda: garage.now) as one, serving(engine, lambda: garage.now) as two:
        admin = Admin(CUTOFF, one, two)
        admin.to_the_contract()
        assert everything_sent(garage) == ""
        pressed = admin.fields
        assert "North is set up" in admin.finish()
        admin.fields = pressed
        assert "Set up South from the same files" in admin.finish()
        assert "on its way" in one.get("/setup/markup", params={"division": "north"}).text
        admin.go("another")
        assert "South is set up" in admin.finish()
        garage.settle()
        assert two.get("/setup/markup", params={"division": "north"}).status_code == 303
        days = {
            name: one.get("/absences", params={"division": name, "date": "2025-12-30"}).text
            for name in ("north", "south")
        }
    assert [each.division for each in garage.said(DivisionConfigured)] == ["north", "south"]
    assert [len(each.reserves) for each in garage.said(RosterUpdated)] == [7, 5]
    badges = ("4711", "4712", "4713", "4714", "6001")
    found = {name: [each for each in badges if f">{each}" in text] for name, text in days.items()}
    assert found == {"north": ["4711", "4712", "4713"], "south": ["6001"]}
    assert garage.last(MappingUpdated, division="north").tables["absences"] == {
        "columns": {"date": "Op Day", "start": "On", "end": "Off"},
        "only": {"Garage": ["North"]},
        "skip": {"Relief": ["*"]},
        "planned": {"Code": ["VAC"]},
        "reserves_from_roster": True,
    }
    assert "private remark" not in everything_sent(garage)


def test_a_guess_is_corrected_after_going_back(client, newcomer):
    admin = Admin(CUTOFF, client)
    admin.to_the_contract()
    admin.go("roster", {"horizon_weeks": "4", "rules.award": "seniority"})
    assert f"{3 * DAYS} absences" in admin.go("columns")
    assert "chosen for both Employee and Run" in admin.go("contract", {"absences.columns.run": "Badge"})
    mended = {"absences.columns.run": "Piece", "absences.columns.employee": "", "absences.garage": "South"}
    assert f"{DAYS} absences" in admin.go("columns", mended)
    assert "5 reserves" in admin.go("roster")
    admin.finish()
    edition, columns = (
        newcomer.last(DivisionConfigured),
        newcomer.last(MappingUpdated).tables["absences"]["columns"],
    )
    assert (edition.division, edition.settings.horizon_weeks) == ("south", 4)
    assert (columns["run"], columns["employee"]) == ("Piece", "")


def test_a_garage_that_got_another_name_is_not_offered_again(client):
    admin = Admin(CUTOFF, client)
    admin.to_the_contract()
    assert "Set up South from" in admin.finish(name="Uptown")
    admin.go("another")
    done = admin.finish()
    assert "South is set up" in done and "from the same files" not in done


def test_another_file_gets_new_guesses(client):
    admin = Admin(CUTOFF, client)
    admin.to_the_contract()
    admin.files["absences"] = ("other.csv", "start,end\n2025-12-30 06:00,2025-12-30 14:00\n")
    assert "1 absence" in admin.go("columns")
    assert "holds several garages" in admin.go("contract")


@pytest.mark.parametrize(
    ("files", "answers", "words"),
    [
        ({"absences": ("e.csv", "")}, {}, "csv is empty"),
        ({"absences": ("e.csv", "a,b\n1,2\n")}, {}, "Choose the column that holds the date"),
        ({"absences": ("e.csv", "date,start,end\n03/04/2025,0600,1400\n")}, {}, "under “Dates”"),
        ({"reserves": ("r.csv", ROSTER.replace("Sat/Sun", "Fri/Sat/Sun"))}, {}, "Fri-Sat-Sun"),
        ({}, {"timezone": "Chicago"}, "“Time zone”: unknown time zone"),
        ({}, {"horizon_weeks": "0"}, "“Weeks in a markup”"),
        ({}, {"country": "Atlantis"}, "Atlantis"),
        ({}, {"author": " "}, "give your name"),
    ],
)
def test_a_fault_is_told_at_its_step_and_nothing_is_sent(client, newcomer, files, answers, words):
    admin = Admin(CUTOFF, client)
    admin.to_the_contract()
    admin.files |= files
    assert words in admin.finish(**answers).partition('id="fault"')[2].partition("</p>")[0]
    assert everything_sent(newcomer) == ""


def test_of_two_admins_with_one_garage_the_second_is_told(client, newcomer):
    first, second = Admin(CUTOFF, client), Admin(CUTOFF, client)
    first.to_the_contract()
    second.to_the_contract()
    first.finish()
    assert "North is set up already" in second.finish()
    assert len(newcomer.said(DivisionConfigured)) == 1


def test_it_takes_an_admin_of_all_divisions(client, newcomer):
    of_all, of_one = enrol(newcomer, "Ann", ("admin",)), enrol(newcomer, "Bo", ("admin", "south"))
    assert [client.get("/setup", headers=bearer(each)).status_code for each in (of_all, of_one)] == [200, 403]
    assert "/setup" not in client.get("/", headers=bearer(of_one)).text
