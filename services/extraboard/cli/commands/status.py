"""`status`: how each division of the live system stands."""

import datetime as dt
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import typer

from extraboard.cli.live import DataDir, live_now
from extraboard.cli.output import JsonFlag, console, plain, print_json, say, table, warn
from extraboard.domain import wording

if TYPE_CHECKING:
    from extraboard.live.status import DivisionStatus, Status

app = typer.Typer()
_STALE_SECONDS = 10


@app.command(rich_help_panel="Live system")
def status(data_dir: DataDir = None, as_json: JsonFlag = False) -> None:
    """Show each division's latest and next markup, its feed, and what waits.

    Example: extraboard status --data-dir live
    """
    from extraboard.live.status import read_status
    from extraboard.runtime.deployment import Deployment

    deployment = Deployment.read(data_dir=data_dir)
    found = read_status(deployment, live_now(deployment))
    if as_json:
        print_json(found.model_dump(mode="json"))
    else:
        _show(found)


def _show(found: "Status") -> None:
    rows = table(
        "Division", "Latest markup", "Next due", "Last absence", "Jobs", "Parked", "Alerts", numbers_from=4
    )
    for each in found.divisions:
        counts = (each.jobs, each.parked_events, len(each.alerts))
        times = (_local(each, each.next_due), _local(each, each.last_absence))
        rows.add_row(plain(each.division), _markup(each), *times, *map(str, counts))
    if found.divisions:
        console().print(rows)
    else:
        say("No division has been taken in yet. That needs `extraboard import` and `extraboard run`.")
    for each in found.divisions:
        if each.timezone is None:
            cure = "import its division folder, or if it is mistyped, see `extraboard forget --help`"
            warn(f"{each.division} has no settings, so its events wait; {cure}.")
        for alert in each.alerts:
            warn(f"{each.division}: {alert}")
    if found.outbox_age_seconds > _STALE_SECONDS:
        warn(f"events have waited {found.outbox_age_seconds:,.0f} s; is `extraboard run` running?")
    if found.dead_letters:
        warn(f"{wording.count(found.dead_letters, 'record')} set aside; see `extraboard dead-letters list`.")


def _markup(standing: "DivisionStatus") -> str:
    if not (markup := standing.latest_markup):
        return "none"
    return f"{markup.horizon_start} {f'v{markup.version}' if markup.published else 'draft'}, {markup.status}"


def _local(standing: "DivisionStatus", instant: dt.datetime | None) -> str:
    return (
        f"{instant.astimezone(ZoneInfo(standing.timezone or 'UTC')):%a %Y-%m-%d %H:%M %Z}" if instant else "-"
    )
