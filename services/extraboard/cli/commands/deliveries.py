"""`deliveries`, `undo`, `confirm` and `afresh`: what has been sent to a division, and taking it back."""

from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli.live import AuthorOption, DataDir, DivisionOption, ReasonOption
from extraboard.cli.output import JsonFlag, console, plain, print_json, say, table, warn

if TYPE_CHECKING:
    from extraboard.events.envelope import Data, Event
    from extraboard.feeds.records.corrections import Signature
    from extraboard.live.records import LiveRecord

app = typer.Typer()
DeliveryId = Annotated[str, typer.Argument(metavar="DELIVERY", help="Its id, or the first few characters.")]


@app.command(rich_help_panel="Records")
def deliveries(
    limit: Annotated[int, typer.Option(min=1, max=1_000_000, help="How many to show.")] = 20,
    feeds: Annotated[bool, typer.Option(help="Polls, API batches and single events too.")] = True,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """List the latest files, polls, batches and corrections, and what each did.

    Example: extraboard deliveries --data-dir live
    """
    from extraboard.cli import records
    from extraboard.domain.stretches import spelled
    from extraboard.feeds.records.history import days_corrected, delivery_status, roster_in_force
    from extraboard.services.absence_ingest.queries import delivery_alerts

    with records.opened(data_dir, division) as record:
        register, store = record.register, record.store
        log, roster = register.log(store), roster_in_force(register, store, record.today)
        listed = [(each, delivery_status(log, each)) for each in register.latest(store, limit, feeds=feeds)]
        corrected = days_corrected(register, store, record.calendar, (each for each, _ in listed))
        alerts = delivery_alerts(store)
    if as_json:
        found = [
            each.delivery.model_dump(mode="json") | {"counts": each.counts.model_dump(), "status": status}
            for each, status in listed
        ]
        print_json({"division": store.division, "roster": roster and roster.delivery.id, "deliveries": found})
        return
    rows = table("Delivery", "When", "What", "By", "Days", "Rows", "Now")
    for each, status in listed:
        delivery = each.delivery
        rows.add_row(
            plain(delivery.id),
            f"{delivery.time.astimezone(record.calendar.zone):%Y-%m-%d %H:%M}",
            plain(delivery.summary + f": {delivery.reason}" * bool(delivery.reason)),
            plain(delivery.author),
            spelled(corrected.get(delivery.id, each.days), most=1),
            records.counted(each.counts, delivery.rejected),
            "in force" if each == roster else status,
        )
    rows.columns[0].no_wrap = True
    console().print(rows)
    if roster:
        say(f"The roster in force is delivery {roster.delivery.id} ({roster.delivery.summary}).")
    for alert in alerts:
        warn(alert.message)


@app.command(rich_help_panel="Records")
def undo(
    delivery: DeliveryId,
    reason: ReasonOption,
    author: AuthorOption = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Take a delivery back, as if it had never come. Undoing the undo brings it back.

    Example: extraboard undo 5f0c1d --reason "The other garage's sheet"
    """
    from extraboard.cli import records
    from extraboard.feeds.records import corrections, history

    def make(record: "LiveRecord", signature: "Signature") -> "list[Event[Data]]":
        register, store = record.register, record.store
        target = register.find(store, delivery)
        earlier = record.earlier_roster() if target.delivery.holds == "roster" else None
        events = corrections.undo(store.division, signature, register.log(store), target.delivery, earlier)
        history.check_undo(register, store, target, earlier is not None)
        return events

    records.change(make, data_dir, division, author, reason, as_json)


@app.command(rich_help_panel="Records")
def confirm(
    delivery: DeliveryId,
    reason: ReasonOption,
    author: AuthorOption = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Put in force a roster that was held because it lists nobody.

    Example: extraboard confirm 5f0c1d --reason "The garage has closed"
    """
    from extraboard.cli import records
    from extraboard.feeds.records.corrections import confirm_roster

    def make(record: "LiveRecord", signature: "Signature") -> "list[Event[Data]]":
        register, store = record.register, record.store
        held = register.find(store, delivery).delivery
        return confirm_roster(store.division, signature, register.rosters(store), held, record.calendar)

    records.change(make, data_dir, division, author, reason, as_json)


@app.command(rich_help_panel="Records")
def afresh(
    reason: ReasonOption,
    author: AuthorOption = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Set aside all of a division's absences. Its settings, roster and published markups stay.

    Example: extraboard afresh --reason "That was the sample's data"
    """
    from extraboard.cli import records
    from extraboard.feeds.records.corrections import start_afresh

    def make(record: "LiveRecord", signature: "Signature") -> "list[Event[Data]]":
        return start_afresh(record.store.division, signature)

    records.change(make, data_dir, division, author, reason, as_json)
