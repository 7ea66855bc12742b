"""`dead-letters`: list, resend and discard the records that services set aside."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli.live import DataDir
from extraboard.cli.output import JsonFlag, console, plain, print_json, say, table, warn
from extraboard.domain.errors import InputError

if TYPE_CHECKING:
    import sqlalchemy as sa

    from extraboard.runtime.dead_letters import DeadLetter

app = typer.Typer()
group = typer.Typer(
    no_args_is_help=True,
    help="List, resend or discard records that were set aside.\n\nExample: extraboard dead-letters list",
)
app.add_typer(group, name="dead-letters", rich_help_panel="Live system")

Ids = Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="As `list` shows them.")]
Every = Annotated[bool, typer.Option("--all", help="Every dead letter.")]
_MOST_SHOWN = 100


@group.command("list")
def list_(data_dir: DataDir = None, as_json: JsonFlag = False) -> None:
    """Show each record that was set aside, and why. With --json, also what was kept of it.

    Example: extraboard dead-letters list --data-dir live
    """
    with _chosen(data_dir, None, every=True) as (_, letters):
        pass
    if as_json:
        print_json(
            {"dead_letters": [asdict(each) | {"rejected_at": _when(each).isoformat()} for each in letters]}
        )
        return
    rows = table("Id", "When (UTC)", "Service", "Division", "Origin", "Reason")
    for each in letters[-_MOST_SHOWN:]:
        texts = (each.service, each.division, each.origin, each.reason)
        rows.add_row(each.id, f"{_when(each):%Y-%m-%d %H:%M}", *map(plain, texts))
    console().print(rows if letters else "There are no dead letters.")
    if len(letters) > _MOST_SHOWN:
        say(f"These are the last {_MOST_SHOWN} of {len(letters):,}; --json lists them all.")


@group.command()
def resend(
    ids: Ids = None,
    every: Every = False,
    record: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A mended CloudEvent to send in place of one letter's."),
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Send records again, once the cause is mended. They go behind the events that came since.

    Example: extraboard dead-letters resend 3f2a9c01b7de --record mended.json
    """
    from extraboard.events.decoding import LARGEST_EVENT_BYTES
    from extraboard.runtime import dead_letters

    mended, refused = None, 0
    if record:
        if len(ids or ()) != 1:
            raise InputError("--record: it stands for one dead letter, so give one id")
        with record.open("rb") as file:
            mended = file.read(LARGEST_EVENT_BYTES + 1)
    with _chosen(data_dir, ids, every=every) as (connection, letters):
        for letter in letters:
            try:
                dead_letters.resend(connection, letter, mended)
            except InputError as error:
                warn(f"{record or letter.id}: {error}", stderr=True)
                refused += 1
    say(f"Sent {len(letters) - refused:,} again.")
    if refused:
        raise InputError(
            f"{refused:,} cannot be sent as they are; mend each with --record FILE, or discard them"
        )


@group.command()
def discard(ids: Ids = None, every: Every = False, data_dir: DataDir = None) -> None:
    """Forget dead letters that need nothing more.

    Example: extraboard dead-letters discard 3f2a9c01b7de
    """
    from extraboard.runtime import dead_letters

    with _chosen(data_dir, ids, every=every) as (connection, letters):
        for letter in letters:
            dead_letters.discard(connection, letter, dt.datetime.now(dt.UTC))
    say(f"Discarded {len(letters):,}.")


@contextmanager
def _chosen(
    data_dir: Path | None, ids: list[str] | None, *, every: bool
) -> Iterator[tuple["sa.Connection", list["DeadLetter"]]]:
    from extraboard.runtime import dead_letters
    from extraboard.runtime.deployment import Deployment
    from extraboard.runtime.sending import live_store

    if bool(ids) == every:
        raise InputError("give either ids from `extraboard dead-letters list`, or --all")
    with live_store(Deployment.read(data_dir=data_dir)) as engine, engine.begin() as connection:
        letters = dead_letters.waiting(connection)
        if unknown := set(ids or ()) - {letter.id for letter in letters}:
            raise InputError(f"{min(unknown)!r} is not a dead letter; see `extraboard dead-letters list`")
        yield connection, [letter for letter in letters if every or letter.id in (ids or ())]


def _when(letter: "DeadLetter") -> dt.datetime:
    return dt.datetime.fromtimestamp(letter.rejected_at, dt.UTC)
