"""What the commands of the live system share."""

import datetime as dt
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli.output import say
from extraboard.cli.rejections import show_rejections
from extraboard.domain.errors import NoResult

if TYPE_CHECKING:
    from extraboard.feeds.report import Report
    from extraboard.runtime.deployment import Deployment

DataDir = Annotated[
    Path | None,
    typer.Option(help="The embedded store's folder. By default EXTRABOARD_DATA_DIR, or ./extraboard-data."),
]
DivisionOption = Annotated[str | None, typer.Option(metavar="ID", help="Needed when there are several.")]
AuthorOption = Annotated[str | None, typer.Option(help="For the record. By default your login.")]
ReasonOption = Annotated[str, typer.Option(help="Why, for the record.")]


def show_report(report: "Report") -> None:
    counts = ", ".join(
        f"{count:,} {fate}" for fate, count in vars(report.records).items() if count or fate == "read"
    )
    say(f"{report.file}: {counts}")
    show_rejections(report.file, report, listed_by="--json")


def live_now(deployment: "Deployment") -> dt.datetime:
    """The live system's time, which differs from this machine's when its clock has jumped."""
    from extraboard.runtime import timekeeping
    from extraboard.runtime.sending import live_store

    if deployment.database_url or (deployment.has_store and not deployment.kafka_brokers):
        with suppress(NoResult), live_store(deployment) as engine, engine.begin() as connection:
            return timekeeping.for_a_command(connection, timekeeping.machine_time())
    return timekeeping.machine_time()
