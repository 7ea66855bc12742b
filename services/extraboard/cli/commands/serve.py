"""extraboard serve"""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from extraboard.cli.output import say

app = typer.Typer()


@app.command(rich_help_panel="Analysis")
def serve(
    data_dir: Annotated[Path, typer.Option(help="The folder that `replay` or `demo` kept its state in.")],
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8000, or any free one if that is taken.")
    ] = None,
    host: Annotated[str, typer.Option(help="Any but loopback needs EXTRABOARD_USERS.")] = "127.0.0.1",
) -> None:
    """Show a replay's state in the web console, read-only.

    Example: extraboard serve --data-dir state
    """
    from extraboard.replay.upgrading import copy_records
    from extraboard.services.console.serving import serve_replay

    copy_records(data_dir, dt.datetime.now(dt.UTC))
    serve_replay(data_dir, lambda address: say(f"The console is at {address} (Ctrl-C stops it)"), host, port)
