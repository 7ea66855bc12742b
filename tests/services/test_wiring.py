"""A process loads only the services that it runs."""

import sys

import pytest

from extraboard.services.wiring import NAMES, SERVICES
from tests.support.processes import Site

UNNEEDED = {
    "absence-ingest": ["pyscipopt", "scipy"],
    "scenarios": ["pyscipopt"],
    "clock": ["pyscipopt", "scipy", "numpy"],
}


def test_each_service_goes_by_the_name_that_it_is_listed_under():
    assert [service.name for service in SERVICES.values()] == list(NAMES)
    assert "wiring" not in SERVICES


@pytest.mark.parametrize(
    "name", [name if name in UNNEEDED else pytest.param(name, marks=pytest.mark.slow) for name in NAMES]
)
@pytest.mark.slow
def test_a_service_runs_without_the_others_and_their_libraries(name, tmp_path):
    others = [f"extraboard.services.{other.replace('-', '_')}" for other in NAMES if other != name]
    barred = [*others, "matplotlib", *UNNEEDED.get(name, ())]
    program = f"import sys; sys.modules |= dict.fromkeys({barred}); import extraboard.cli.main as m; m.main()"
    with Site(tmp_path) as site:
        site.program = (sys.executable, "-c", program)
        node = site.start(name).wait_until_ready()
        assert "extraboard_parked_events" in node.get("/metrics").text
        assert node.terminate() == 0
        assert {line["level"] for line in node.lines()} == {"info"}
