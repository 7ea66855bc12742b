"""`backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from extraboard.cli.live import DataDir
from extraboard.cli.output import say, warn

app = typer.Typer()


@app.command(rich_help_panel="Live system")
def backup(file: Annotated[Path, typer.Argument(help="A new file.")], data_dir: DataDir = None) -> None:
    """Copy the store to one file, even while it runs: embedded or PostgreSQL, with its place on Kafka.

    Example: extraboard backup monday.sqlite --data-dir live
    """
    from extraboard.live import backups
    from extraboard.runtime.deployment import Deployment

    for warning in backups.back_up(Deployment.read(data_dir=data_dir), file):
        warn(warning)
    say(f"Wrote {file}. It holds absence records, so keep it as safe as the store.")


@app.command(rich_help_panel="Live system")
def restore(
    file: Annotated[Path, typer.Argument(help="What `backup` wrote.")],
    data_dir: DataDir = None,
    without_kafka: Annotated[
        bool,
        typer.Option("--without-kafka", help="The backup's topics are gone: restore only what it holds."),
    ] = False,
) -> None:
    """Make a store from a backup, in an empty folder or database. On Kafka it catches up with the topics.

    Example: extraboard restore monday.sqlite --data-dir live
    """
    from extraboard.live import backups
    from extraboard.runtime.deployment import Deployment

    deployment = Deployment.read(data_dir=data_dir)
    restored = backups.restore(deployment, file, without_kafka=without_kafka)
    for warning in restored.warnings:
        warn(warning)
    place = "the database" if deployment.database_url else deployment.data_dir
    if restored.caught_up is None:
        say(f"Restored {place}. Import the absences since the backup, then start it.")
    else:
        say(f"Restored {place}, and caught up with {restored.caught_up:,} later records. Start the services.")
