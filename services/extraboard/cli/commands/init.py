"""`init`: a sample division folder to start from."""

import datetime as dt
import shlex
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from extraboard.cli.output import say
from extraboard.domain.errors import InputError

app = typer.Typer()


@app.command(rich_help_panel="Get started")
def init(directory: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Write a commented sample division folder, with synthetic reserves and absences.

    Example: extraboard init north
    """
    from extraboard.study.sample import write_sample

    if directory.exists() and (
        not directory.is_dir() or any(not p.name.startswith(".") for p in directory.iterdir())
    ):
        raise InputError(f"{directory} already holds files; give a new or empty folder")
    settings = write_sample(directory, dt.datetime.now(dt.UTC), name="Sample garage", board=24, horizons=3)
    template = Template(files("extraboard.cli").joinpath("division.toml").read_text(encoding="utf-8"))
    (directory / "division.toml").write_text(template.substitute(dict(settings)), encoding="utf-8")
    folder = shlex.quote(str(directory))
    say(f"Wrote division.toml, reserves.csv and absences.csv in {directory}. The data is synthetic.")
    say("First choose rules.award in division.toml: most North American contracts require seniority.")
    say(f"\n  extraboard markup {folder}    the next markup")
    say(f"  extraboard lineup {folder}    who works what tomorrow")
    say(f"  extraboard replay {folder}    how past ones would have done")
