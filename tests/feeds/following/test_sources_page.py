"""docs/sources.md says what is so."""

import re
import tomllib

from extraboard.feeds.mapping import Feeds, LiveSource
from tests.support.programs import ROOT

PAGE = (ROOT / "docs/sources.md").read_text()


def test_its_example_is_accepted():
    example = re.search(r"^```toml\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)[1]
    assert len(Feeds.model_validate(tomllib.loads(example), extra="forbid").sources) == 3


def test_every_key_is_described():
    described = set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (.*?) \|", PAGE, re.MULTILINE))))
    assert set(LiveSource.model_fields) <= described
