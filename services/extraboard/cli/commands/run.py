"""`run` and `import`: start the live system, and feed it files."""

import datetime as dt
import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from extraboard.cli.live import DataDir, show_report
from extraboard.cli.output import JsonFlag, print_json, progress, say
from extraboard.domain.errors import InputError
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


@app.command("import", rich_help_panel="Live system")
def import_(
    path: Annotated[Path, typer.Argument(help="A division folder, or one file of absences or reserves.")],
    division: Annotated[
        str | None, typer.Option(metavar="ID", help="Needed for one file when there are several divisions.")
    ] = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Send a division folder, or one file, to the live system. Sending it twice changes nothing.

    Example: extraboard import north --data-dir live
    """
    from extraboard.feeds.importing import import_file, import_folder
    from extraboard.runtime.deployment import Deployment
    from extraboard.runtime.sending import send

    deployment, now = Deployment.read(data_dir=data_dir), dt.datetime.now(dt.UTC)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    with progress("Reading") as advance:
        if path.is_dir():
            shipment = import_folder(path, now, advance, division)
        else:
            from extraboard.live.settings_lookup import find_division

            shipment = import_file(path, *find_division(deployment, division, now), now, advance)
    with progress("Sending") as advance:
        send(deployment, shipment.events, advance)

    if as_json:
        files = [
            asdict(each) | {"rejected": [row._asdict() for row in each.rejected]} for each in shipment.reports
        ]
        print_json({"division": shipment.division, "events": len(shipment.events), "files": files})
        return
    for report in shipment.reports:
        show_report(report)
    place = (
        "Kafka"
        if deployment.kafka_brokers
        else "PostgreSQL"
        if deployment.database_url
        else deployment.data_dir
    )
    say(f"Sent {len(shipment.events):,} events of {shipment.division} to {place} for `extraboard run`.")
