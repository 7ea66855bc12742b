"""`demo`: a synthetic agency, from its files to the console."""

import datetime as dt
import signal
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from extraboard.cli.output import progress, say

app = typer.Typer()

_DIVISIONS = {"hillside": ("Hillside garage", 14), "central": ("Central garage", 60)}
_HORIZONS = 6


@app.command(rich_help_panel="Get started")
def demo(
    serve: Annotated[
        bool, typer.Option(help="Without the console, print how a replay's markups did.")
    ] = True,
    data_dir: Annotated[
        Path | None, typer.Option(help="Replay instead, and keep the state here for `serve`.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8000, or any free one.")
    ] = None,
) -> None:
    """Run a synthetic agency live: take a call, amend a markup, read its report.

    Example: extraboard demo
    """
    say(
        "A synthetic agency: no absence or reserve here is real. Each markup is made without looking ahead.\n"
    )
    if serve and data_dir is None:
        _run_live(port)
    else:
        _replay(serve, data_dir, port)


def _announce(address: str) -> None:
    say(f"The console is at {address} (Ctrl-C ends it)", "bold")


def _run_live(port: int | None) -> None:
    from extraboard.demo.agency import AT_ONCE
    from extraboard.demo.running import LiveDemo

    def on_open(address: str) -> None:
        _announce(address)
        say(f"Take a call, say for run 900 from 14 to 17: {address}desk?division={AT_ONCE.id}")
        say(f"Amend the markup: {address}markup?division={AT_ONCE.id}")
        say("Next, with your own files: extraboard init my-garage")

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that an early end removes the folder too
    with tempfile.TemporaryDirectory(prefix="extraboard-demo-") as scratch:
        live = LiveDemo(Path(scratch), port)
        say(f"Making {AT_ONCE.name}'s markup and lineups...")
        live.run(on_open)


def _replay(serve: bool, data_dir: Path | None, port: int | None) -> None:
    from extraboard.cli.folders import read_folder
    from extraboard.cli.markups import show_legend, show_scores
    from extraboard.replay.history import replay
    from extraboard.study.sample import write_sample

    now = dt.datetime.now(dt.UTC)
    with tempfile.TemporaryDirectory(prefix="extraboard-demo-") as scratch:
        state = data_dir or Path(scratch, "state")
        for seed, (division, (name, board)) in enumerate(_DIVISIONS.items()):
            files = Path(scratch, division)
            write_sample(files, now, name=name, board=board, horizons=_HORIZONS, seed=seed)
            folder = read_folder(files)
            yesterday = folder.settings.calendar.day_of(now) - dt.timedelta(days=1)
            recent = folder.settings.calendar.horizon_of(yesterday - dt.timedelta(days=6))
            with progress(folder.settings.name) as advance:
                outcomes = replay(folder, now, state, progress=advance, until=yesterday, lineups_from=recent)
            show_scores(f"{folder.settings.name}, {board} reserves", outcomes)
        show_legend()
        say("\nNext, with your own files: extraboard init my-garage")
        if serve:
            from extraboard.services.console.serving import serve_replay

            serve_replay(state, _announce, port=port)
