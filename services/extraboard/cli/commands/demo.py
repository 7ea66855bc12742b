"""`demo`: a synthetic agency, from its files to the console."""

import datetime as dt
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
    serve: Annotated[bool, typer.Option(help="End by showing the result in the console.")] = True,
    data_dir: Annotated[Path | None, typer.Option(help="Keep the state here, for `serve`.")] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8000, or any free one.")
    ] = None,
) -> None:
    """Replay a synthetic agency through all the services and show the result.

    Example: extraboard demo --no-serve
    """
    from extraboard.cli.folders import read_folder
    from extraboard.cli.markups import show_legend, show_scores
    from extraboard.replay.history import replay
    from extraboard.study.sample import write_sample

    say(
        "A synthetic agency: no absence or reserve here is real. Each markup is made without looking ahead.\n"
    )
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

            serve_replay(
                state, lambda address: say(f"The console is at {address} (Ctrl-C ends it)", "bold"), port=port
            )
