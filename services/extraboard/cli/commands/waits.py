"""`waits`: list and discard the events and jobs that wait for something."""

from typing import Annotated

import typer

from extraboard.cli.live import DataDir, live_now
from extraboard.cli.output import JsonFlag, console, plain, print_json, say, table, warn

app = typer.Typer()
group = typer.Typer(
    no_args_is_help=True,
    help="List or discard the events and jobs that wait.\n\nExample: extraboard waits list",
)
app.add_typer(group, name="waits", rich_help_panel="Live system")


@group.command("list")
def list_(data_dir: DataDir = None, as_json: JsonFlag = False) -> None:
    """Show what waits, what for, and until when.

    Example: extraboard waits list --data-dir live
    """
    from extraboard.live.waits import list_waits
    from extraboard.runtime.deployment import Deployment

    deployment = Deployment.read(data_dir=data_dir)
    waits = list_waits(deployment, live_now(deployment))
    if as_json:
        print_json({"waits": [each.model_dump(mode="json") for each in waits]})
        return
    rows = table("Id", "Division", "Service", "What", "Waits for", "Until (UTC)", "Behind it", numbers_from=6)
    for each in waits:
        texts = map(plain, (each.division, each.service, each.what, each.waits_for))
        until = f"{each.deadline:%Y-%m-%d %H:%M}" if each.deadline else "-"
        rows.add_row(each.id, *texts, until, f"{each.behind:,}")
    console().print(rows if waits else "Nothing waits.")


@group.command()
def discard(
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="As `list` or the alert shows them.")],
    data_dir: DataDir = None,
) -> None:
    """Drop what waits, so that what is behind it goes on.

    Example: extraboard waits discard 3f2a9c01b7de
    """
    from extraboard.live.waits import discard_waits
    from extraboard.runtime.deployment import Deployment

    deployment, chosen = Deployment.read(data_dir=data_dir), sorted(set(ids))
    going_on = discard_waits(deployment, chosen, live_now(deployment))
    say(f"Discarded {len(chosen):,}.")
    for each in going_on:
        warn(
            f"{each.division}: the next, {each.what}, also waits for {each.waits_for}. It has the same id, "
            f"and {each.behind:,} behind it. `extraboard forget` drops all of a mistyped division's."
        )
