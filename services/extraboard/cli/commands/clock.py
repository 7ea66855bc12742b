"""`clock`: the live system's time, for when a machine's clock has jumped."""

import typer

from extraboard.cli.live import DataDir
from extraboard.cli.output import say

app = typer.Typer()
group = typer.Typer(
    no_args_is_help=True, help="Settle a jump of the machine's clock.\n\nExample: extraboard clock accept"
)
app.add_typer(group, name="clock", rich_help_panel="Live system")


@group.command()
def accept(data_dir: DataDir = None) -> None:
    """Take this machine's clock as right, and go on from its time.

    Example: extraboard clock accept --data-dir live
    """
    from extraboard.runtime import timekeeping
    from extraboard.runtime.deployment import Deployment
    from extraboard.runtime.sending import live_store

    with live_store(Deployment.read(data_dir=data_dir)) as engine, engine.begin() as connection:
        kept = timekeeping.accept(connection, timekeeping.machine_time())
    say(f"The system's time is now {kept.reached:%Y-%m-%d %H:%M} UTC.")
