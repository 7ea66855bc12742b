"""Every alert has a line that says what to do."""

import re

import typer

from extraboard.cli.main import build_app
from extraboard.events.alerts import _KINDS
from tests.support.programs import ROOT

RUNBOOK = (ROOT / "docs/operations.md").read_text().split("## Runbook\n")[1].split("\n## ")[0]


def test_every_alert_has_its_line_and_no_other_has():
    rules = re.findall(r"- alert: (\w+)", (ROOT / "deploy/prometheus/rules.yml").read_text())
    lines = re.findall(r"^\| `(\w+)` \| .{20,} \|$", RUNBOOK, flags=re.MULTILINE)
    assert sorted(lines) == sorted([*_KINDS, *rules])


def test_every_command_that_it_names_exists():
    named = re.findall(r"`extraboard ([^`]+)`", RUNBOOK)
    assert named
    for line in named:
        name, *words = line.split()
        command = typer.main.get_command(build_app()).commands[name]
        command = command.commands[words[0]] if hasattr(command, "commands") else command
        offered = {flag for option in command.params for flag in option.opts}
        assert {word for word in words if word.startswith("--")} <= offered, line
