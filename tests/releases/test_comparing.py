"""The checks can fail, and let additions pass."""

import copy
from types import SimpleNamespace

import pytest

from tests.releases.comparing import losses, outline
from tests.releases.recording import RECORDED, Recording
from tests.releases.today import Today

FIRST = Recording(RECORDED / "a262b20")
GONE = object()
WEEKS = "settings|division|fields|horizon_weeks"


def changed(value, path, new):
    value = place = copy.deepcopy(value)
    *steps, last = (int(step[1:]) if step.startswith("#") else step for step in path.split("|"))
    for step in steps:
        place = place[step]
    if new is GONE:
        del place[last]
    else:
        place[last] = new
    return value


@pytest.mark.parametrize(
    ("part", "path", "new"),
    [
        ("surface", "commands|commands|forget", GONE),
        ("surface", "commands|commands|dead-letters|commands|resend|options|--record", GONE),
        ("surface", "commands|commands|solve|options|--model|default", "paper"),
        ("surface", "commands|commands|solve|options|--model|one of", ["operational"]),
        ("surface", "commands|commands|import|needs", ["0", "--division"]),
        ("surface", f"{WEEKS}|maximum", 3),
        ("surface", f"{WEEKS}|one of", [2]),
        ("surface", "settings|feeds|fields|sources|each|fields|snapshot|default", 1),
        ("surface", "columns|open_duties|duties|among|#0", "other"),
        ("surface", "variables|EXTRABOARD_WEBHOOK_URL", GONE),
        ("surface", "routes|GET /markup.csv|parameters|query draft", GONE),
        ("surface", "routes|GET /api/v1/alerts|answers|200|application/json|each|fields|severity", GONE),
        ("surface", "library|Problem|parameters|days|place", 3),
        ("surface", "library|Problem|fields|reserves|pinned", GONE),
        ("sqlite", "metrics|extraboard_cancelled_hours|labels|kind", GONE),
        ("commands", "replay|markups|#0|realized|open_hours", 0),
        ("commands", "replay|markups|#0|expected", None),
        ("commands", "replay|markups|#0", GONE),
    ],
)
def test_a_loss_is_found(part, path, new):
    then = FIRST.read(part)
    (line,) = losses(then, changed(then, path, new))
    assert line.startswith("/" + path.split("|#")[0].replace("|", "/"))


@pytest.mark.parametrize(
    ("part", "path", "new"),
    [
        ("surface", "commands|commands|import|options|--replace", {"default": False}),
        ("surface", f"{WEEKS}|maximum", 26),
        ("surface", "settings|division|fields|period_minutes|one of", GONE),
        ("surface", "settings|division|needs", ["name"]),
        ("commands", "replay|markups|#0|days_off", {}),
    ],
)
def test_an_addition_passes(part, path, new):
    then = FIRST.read(part)
    assert changed(then, path, new) != then and losses(then, changed(then, path, new)) == []


def test_an_outline_keeps_fields_and_drops_figures():
    then = outline({"rows": [{"cost": 1, "hours": 2}]})
    assert losses(then, outline({"rows": [{"cost": 5, "hours": None}, {}]})) == []
    assert losses(then, outline({"rows": [{"cost": 1}]})) == ["/rows/each/hours: is gone"]


def test_a_correction_excuses_only_what_it_names(tmp_path):
    (tmp_path / "corrections.toml").write_text('"replay/*/low" = "It was the 5th percentile."')
    then, now = [{"low": 1, "lower": 1}], [{"low": 2, "lower": 2}]
    assert Recording(tmp_path).broken("replay", then, now) == ["replay/0/lower: was 1 and is 2"]


def test_a_renamed_step_does_not_pass_as_a_newer_one():
    release = SimpleNamespace(read=lambda part: {"one": 1, "two": 2}, broken=lambda *_: [])

    def follow(*names):
        Today.follow(None, release, "sqlite", lambda site: ((name, lambda site: 0) for name in names))

    follow("one", "two", "three")
    with pytest.raises(AssertionError, match="'second' comes before"):
        follow("one", "second")
