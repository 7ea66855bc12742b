"""A reason for an amendment may be medical, so only dispatchers read it."""

import io
import zipfile

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.markups import RequestRefused
from extraboard.runtime.database import open_folder
from tests.services.markup_solver.dispatchers import Dispatchers
from tests.support.console import serving
from tests.support.garage import START, board
from tests.support.people import bearer, enrol


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """With a pin in force, a draft that conflicts with it, and one that was discarded."""
    desk = Dispatchers(open_folder(tmp_path_factory.mktemp("reasons"), durable=False), "console")
    desk.configure(board(3)).cut_off()
    desk.approve(desk.amend("Ann", pin={"R1": "Mon-Tue"}, until=START + 30 * DAY, reason="dialysis"))
    assert desk.amend("Ben", pin={"R1": "Tue-Wed"}).conflicts
    desk.discard(desk.amend("Cy", pin={"R2": "Tue-Wed"}))
    tokens = {
        "dispatcher": enrol(desk, "Ann", ("dispatcher", "north")),
        "viewer": enrol(desk, "Val", ("viewer", "north"), ("dispatcher", "south")),
    }
    with serving(desk.engine, lambda: desk.now) as console:

        def read(role, address):
            reply = console.get(f"{address}&division=north", headers=bearer(tokens[role])).raise_for_status()
            if "xlsx" in address:
                return zipfile.ZipFile(io.BytesIO(reply.content)).read("xl/sharedStrings.xml").decode()
            return reply.text

        yield read
    desk.engine.dispose()


@pytest.mark.parametrize(
    ("address", "reason"),
    [
        ("/markup?version=2", "dialysis"),
        ("/markup?draft=2", "dialysis"),
        ("/markup?draft=3", "Not needed"),
        ("/markup.csv?version=2", "dialysis"),
        ("/markup.xlsx?draft=2", "dialysis"),
        ("/reserve?reserve=R1", "dialysis"),
        pytest.param("/reserve?reserve=R1&pattern=Sat-Sun", "dialysis", marks=pytest.mark.slow),
        ("/api/v1/markups?", "dialysis"),
        (f"/api/v1/markups/{START}?version=2", "dialysis"),
    ],
)
def test_a_viewer_sees_who_acted_but_not_why(read, address, reason):
    seen = read("viewer", address)
    assert "Ann" in seen and reason not in seen
    assert reason in read("dispatcher", address)


@pytest.mark.parametrize(("page", "parameter"), [("/markup/answer", "to"), ("/signup", "refused")])
def test_a_viewer_learns_of_a_refusal_but_not_the_reason_that_it_quotes(engine, page, parameter):
    desk = Dispatchers(engine, "console")
    desk.configure(board(3)).cut_off()
    draft = desk.amend(pin={"R1": "Tue-Wed"})
    desk.discard(draft)
    desk.approve(draft)
    query = {"division": "north", "horizon": str(START), parameter: desk.last(RequestRefused).request}
    tokens = [enrol(desk, role, (role, "north")) for role in ("viewer", "dispatcher")]
    with serving(engine, lambda: desk.now) as console:
        viewer, dispatcher = (
            console.get(page, params=query, headers=bearer(token)).raise_for_status().text for token in tokens
        )
    assert "Not needed" in dispatcher and "Not needed" not in viewer and "A dispatcher can see why" in viewer
