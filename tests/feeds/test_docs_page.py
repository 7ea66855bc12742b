"""Follows docs/feeds.md as its reader would."""

import re
import shlex
from pathlib import Path

from extraboard.domain.calendar import LONGEST_ABSENCE
from extraboard.domain.roster import MOST_RESERVES
from extraboard.feeds import limits
from extraboard.feeds.mapping import AbsenceMapping, ScheduleMapping
from tests.support.commands import extraboard
from tests.support.programs import ROOT

PAGE = (ROOT / "docs/feeds.md").read_text()
BLOCK = re.compile(r"(?:`([\w/.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def test_the_examples_lead_to_a_markup(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = {}
    for file, language, text in BLOCK.findall(PAGE):
        if language == "sh":
            _, command, *arguments = shlex.split(text)
            result = extraboard(command, *arguments)
            assert result.code == 0, result.err
            printed[command] = result.out
        elif language == "text":
            assert set(text.splitlines()) <= set(result.out.splitlines())
        else:
            Path(file).parent.mkdir(exist_ok=True)
            with Path(file).open("a") as opened:
                opened.write(text)
    assert all(reserve in printed["markup"] for reserve in ("R001", "R002", "R003"))


def test_every_key_is_described():
    described = set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (.*?) \|", PAGE, re.MULTILINE))))
    for model in (AbsenceMapping, ScheduleMapping):
        assert set(model.model_fields) <= described


def test_the_limits_are_the_true_ones():
    rows = re.findall(r"\| ([\d,]+)( MB)? \|$", PAGE.partition("## Limits")[2], re.MULTILINE)
    stated = [int(figure.replace(",", "")) * (limits.MEGABYTE if unit else 1) for figure, unit in rows]
    true = [value for name, value in vars(limits).items() if name.isupper() and name != "MEGABYTE"]
    assert sorted(stated) == sorted([*true, LONGEST_ABSENCE.days, MOST_RESERVES])
