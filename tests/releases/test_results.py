"""The same input gives what it gave in a release."""

import pytest

import extraboard
from tests.releases import results
from tests.releases.comparing import outline
from tests.releases.installation import noon
from tests.releases.today import Today, expect
from tests.support.problems import INSTANCES, OPTIMA, slow_if_large


@pytest.mark.parametrize("model", results.MODELS)
@pytest.mark.parametrize("name", slow_if_large(OPTIMA))
def test_an_instance_has_the_same_objective(release, name, model):
    """To within the gap at which a plan counts as optimal."""
    if (then := release.read("objectives")[model].get(name)) is None:
        pytest.skip("the instance is newer than the release")
    solution = extraboard.solve(INSTANCES / f"{name}.json", model=model)
    assert solution.status == then["status"]
    assert solution.objective == pytest.approx(then["objective"], rel=1e-4)


@pytest.fixture
def west(release, tmp_path):
    release.unpack("replay", tmp_path)
    with Today(tmp_path) as site:
        site.travel(noon(30))
        yield site


@pytest.mark.parametrize("name", results.BY_VALUE)
def test_a_command_gives_every_value_that_it_gave(release, west, name):
    expect(
        release.broken(f"commands/{name}", release.read("commands")[name], west.ask(*results.BY_VALUE[name]))
    )


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] if "--jobs" in words else [])
        for name, words in results.BY_FIELD.items()
    ],
)
def test_a_command_gives_every_field_that_it_gave(release, west, name):
    fields = outline(west.ask(*results.BY_FIELD[name]))
    expect(release.broken(f"commands/{name}", release.read("commands")[name], fields))
