"""How every command prints: results on standard output, progress and complaints on standard error."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Table

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
DivisionFolder = Annotated[
    Path, typer.Argument(metavar="DIR", help="A division folder, as `init` writes it.")
]

Advance = Callable[[float, float], None]
"""Takes how much is done, and how much there is in all."""

_SECONDS_BETWEEN_LINES = 5
_PIPED_WIDTH = 120


def console(*, stderr: bool = False) -> Console:
    """Markup is off, so that brackets in users' text stay text. For color, pass `style` or a `Text`."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = max(made.width, _PIPED_WIDTH)
    return made


def plain(text: str) -> str:
    """Users' text without the control characters that would steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def say(text: str = "", style: str | None = None) -> None:
    console().print(plain(text), style=style, soft_wrap=True)


def warn(text: str, *, stderr: bool = False) -> None:
    console(stderr=stderr).print(f"Warning: {plain(text)}", style="yellow", soft_wrap=True)


def complain(text: str) -> None:
    console(stderr=True).print(f"Error: {plain(text)}", style="red", soft_wrap=True)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def table(*headers: str, title: str | None = None, numbers_from: int | None = None) -> Table:
    """Columns from index `numbers_from` on are aligned right."""
    made = Table(title=title and plain(title), title_justify="left", title_style="bold", box=box.SIMPLE_HEAD)
    for index, header in enumerate(headers):
        is_number = numbers_from is not None and index >= numbers_from
        made.add_column(header, justify="right" if is_number else "left", overflow="fold")
    return made


@contextmanager
def progress(description: str) -> Iterator[Advance]:
    """A bar on a terminal. In a log, a line every few seconds."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        last = time.monotonic()

        def report(done: float, total: float) -> None:
            nonlocal last
            if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                errors.print(f"{plain(description)}: {done / max(total, 1e-9):.0%}")
                last = time.monotonic()

        yield report
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=errors, transient=True) as bar:
        task = bar.add_task(plain(description), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
