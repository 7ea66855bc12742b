"""The manual against the product."""

import re
import shlex
import tomllib

import pytest
import typer
from pydantic import BaseModel

from extraboard.cli.main import build_app
from extraboard.domain.settings import Settings
from tests.support.garage import settings
from tests.support.programs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = typer.main.get_command(build_app()).commands

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def setting_names(model, prefix=""):
    for name, field in model.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from setting_names(field.annotation, f"{name}.")
        else:
            yield prefix + name


@every_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"


@every_page
def test_commands_and_their_options_exist(page):
    script = "".join(blocks(page, "sh")).replace("\\\n", " ")
    for line in re.findall(r"(?:^|\s|bin/)extraboard ([a-z][^|&\n]*)", script, flags=re.MULTILINE):
        name, *words = shlex.split(line, comments=True)
        command = COMMANDS[name]
        command = getattr(command, "commands", {}).get(next(iter(words), None), command)
        offered = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
        assert {word for word in words if word.startswith("--")} <= offered, line


def test_every_command_and_page_is_listed():
    assert all(f"`{name}`" in (ROOT / "docs/commands.md").read_text() for name in COMMANDS)
    assert all(f"(docs/{page.name})" in PAGES[0].read_text() for page in PAGES[1:])


def test_every_setting_is_listed_with_its_true_default():
    page = ROOT / "docs/settings.md"
    listed = dict(re.findall(r"^\| `([\w.]+)` \| (.*?) \|", page.read_text(), flags=re.MULTILINE))
    assert set(listed) == {"id", *setting_names(Settings)}
    defaults = [f"{name} = {value.strip('`')}" for name, value in listed.items() if value.startswith("`")]
    assert settings(**tomllib.loads("\n".join(defaults))) == settings(forecast={})
    calendar, four_tens = (settings(**tomllib.loads(block)) for block in blocks(page, "toml"))
    assert calendar.service and four_tens.duties.guarantee_hours == 10


def test_the_library_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(blocks(ROOT / "docs/model.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("optimal ")
