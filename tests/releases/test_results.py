"""The same input gives what it gave in a release."""

import pytest

import extraboard
from tests.releases import results
from tests.releases.comparing import outline
from tests.releases.installation import noon
from tests.releases.today import Today, expect


def slow_if(condition, value, name):
    return pytest.param(value, id=name, marks=[pytest.mark.slow] if condition else [])


@pytest.mark.parametrize("model", results.MODELS)
@pytest.mark.parametrize(
    "path",
    [
        slow_if(path.stem > "division-01" and "small" not in path.stem, path, path.stem)
        for path in results.INSTANCES
    ],
)
def test_an_instance_has_the_same_objective(release, path, model):
    """To within the gap at which a plan counts as optimal."""
    recorded = release.read("objectives")[model]
    if path.stem not in recorded:
        pytest.skip("the instance is newer than the release")
    solution, then = extraboard.solve(path, model=model), recorded[path.stem]
    assert (solution.status, solution.objective) == (
        then["status"],
        pytest.approx(then["objective"], rel=1e-4),
    )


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
    "name", [slow_if(name in ("backtest", "board-size"), name, name) for name in results.BY_FIELD]
)
def test_a_command_gives_every_field_that_it_gave(release, west, name):
    fields = outline(west.ask(*results.BY_FIELD[name]))
    expect(release.broken(f"commands/{name}", release.read("commands")[name], fields))
