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


@group.command()
def reopen(data_dir: DataDir = None) -> None:
    """Open again the days that were closed while a machine's clock was ahead.

    Example: extraboard clock reopen --data-dir live
    """
    from extraboard.domain.errors import NoResult
    from extraboard.live import reopening
    from extraboard.runtime import timekeeping
    from extraboard.runtime.deployment import Deployment
    from extraboard.runtime.sending import live_store
    from extraboard.services.wiring import SERVICES

    with live_store(Deployment.read(data_dir=data_dir), *SERVICES.values()) as engine:
        with engine.begin() as connection:
            now = timekeeping.for_a_command(connection, machine := timekeeping.machine_time())
        if now - machine > timekeeping.TOLERANCE:
            raise NoResult(
                f"the system's time is {now:%Y-%m-%d %H:%M} UTC, which is ahead of this machine's; "
                "if this machine is right, first run: extraboard clock accept"
            )
        for division in (divisions := reopening.to_reopen(engine, now)):
            back = reopening.reopen(engine, division, now)
            say(
                f"{division}: the days from {back.today} are open again. Lineups from {back.next_lineup} are "
                "withdrawn until they are due, and each markup is made again at its cutoff."
            )
    if not divisions:
        say("No day was closed before its end.")
