"""Gathers the commands, and turns bad input into a message and exit code 2."""

import atexit
import gc
import importlib
import os
import pkgutil
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from extraboard.cli import commands
from extraboard.cli.output import complain
from extraboard.domain.errors import InputError, NoResult

_PANELS = ("Get started", "Live system", "Dispatch", "Records", "Analysis")


def _show_version(asked: bool) -> None:
    if asked:
        print(version("extraboard"))
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Days off for transit reserve operators, planned against uncertain absences.

    Start with: extraboard demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_options, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for module in pkgutil.iter_modules(commands.__path__):
        part = importlib.import_module(f"{commands.__name__}.{module.name}").app
        app.registered_commands += part.registered_commands
        app.registered_groups += part.registered_groups
    app.registered_commands.sort(key=lambda command: _PANELS.index(command.rich_help_panel or _PANELS[-1]))
    return app


def main(arguments: list[str] | None = None) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # on our small matrices, threads only burn CPU
    if arguments is None:  # the process is ours: spare it the collector's passes over every imported library
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    try:
        build_app()(arguments, prog_name="extraboard")
    except NoResult as error:
        complain(str(error))
        sys.exit(1)
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        sys.exit(2 if error.filename else 1)
