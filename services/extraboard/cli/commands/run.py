"""`run`: start the live system."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from extraboard.cli.live import DataDir
from extraboard.services.wiring import NAMES

app = typer.Typer()


@app.command(rich_help_panel="Live system")
def run(
    services: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SERVICE]...",
            help=f"{', '.join(NAMES[:-1])} or {NAMES[-1]}. By default all.",
        ),
    ] = None,
    data_dir: DataDir = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="For the console, probes and metrics. By default 8000, or any free one."
        ),
    ] = None,
    host: Annotated[str | None, typer.Option(help="The address to listen on. By default 127.0.0.1.")] = None,
    follow: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="DIR", help="A division folder to import and keep following, with its live sources."
        ),
    ] = None,
) -> None:
    """Run services live, until Ctrl-C or SIGTERM.

    Embedded, unless EXTRABOARD_KAFKA_BROKERS and EXTRABOARD_DATABASE_URL select Kafka and PostgreSQL.

    Example: extraboard run --data-dir live --follow north
    """
    from extraboard.live.process import Process, chosen
    from extraboard.runtime.deployment import Deployment
    from extraboard.runtime.logs import log_as_json

    deployment = Deployment.read(data_dir=data_dir, port=port, host=host)
    to_run = chosen(services or (), deployment)
    if follow:
        from extraboard.feeds.following import check

        check(follow)
    log_as_json(deployment.log_level)
    if Process(deployment, to_run, follow or ()).run():
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])  # a stalled Faust cannot be stopped
    if deployment.kafka_brokers:
        os._exit(0)  # Python would wait for a transaction that hangs in Faust's thread pool
