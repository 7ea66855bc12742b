"""`import`: feed the live system a folder or a file."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from extraboard.cli.live import AuthorOption, DataDir, live_now, show_report
from extraboard.cli.output import JsonFlag, print_json, progress, say, warn
from extraboard.domain.errors import InputError

app = typer.Typer()


@app.command("import", rich_help_panel="Live system")
def import_(
    path: Annotated[Path, typer.Argument(help="A division folder, or one file of absences or reserves.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Take the place of earlier files of its name, on its days.")
    ] = False,
    in_place_of: Annotated[
        list[str] | None, typer.Option(metavar="DELIVERY", help="Likewise, of a delivery with another name.")
    ] = None,
    override_wishes: Annotated[
        bool,
        typer.Option("--override-wishes", help="Let a roster's wishes count over reserves' own rankings."),
    ] = False,
    reason: Annotated[str, typer.Option(help="Recorded with the delivery.")] = "",
    author: AuthorOption = None,
    division: Annotated[
        str | None, typer.Option(metavar="ID", help="Needed for one file when there are several divisions.")
    ] = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Send a division folder, or one file, to the live system. Sending it twice changes nothing.

    A file adds to what is there. A folder's own absence file takes the place of what it held before.

    Example: extraboard import north --data-dir live
    """
    from extraboard.cli import importing
    from extraboard.feeds.importing import import_file, import_folder
    from extraboard.runtime.deployment import Deployment
    from extraboard.runtime.sending import send

    deployment = Deployment.read(data_dir=data_dir)
    now = live_now(deployment)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir() and in_place_of:
        raise InputError("--in-place-of: it is for one file; to drop a delivery, use `extraboard undo`")
    signed = importing.signed(author, reason)
    with progress("Reading") as advance:
        if path.is_dir():
            shipment = import_folder(path, now, advance, division, **signed)
        else:
            from extraboard.live.reader_setup import reader_setup
            from extraboard.live.settings_lookup import find_division

            division, settings = find_division(deployment, division, now)
            names = [path.name] * bool(replace or in_place_of)
            names += importing.sources_of(in_place_of or (), data_dir, division)
            setup = reader_setup(deployment, division, now)
            shipment = import_file(path, division, settings, now, advance, names, setup, **signed)
    size = shipment.size
    with progress("Comparing"):
        shipment, seen, notes, warnings = importing.compared(
            shipment, deployment, now, override_wishes=override_wishes
        )
    with progress("Sending") as advance:
        send(deployment, shipment.events, advance)

    for report in () if as_json else shipment.reports:
        show_report(report)
    for warning in warnings:
        warn(warning, stderr=True)
    if as_json:
        files = [
            asdict(each) | {"rejected": [row._asdict() for row in each.rejected]} for each in shipment.reports
        ]
        sent = {"division": shipment.division, "events": size, "files": files}
        about = {"deliveries": [each.id for each in shipment.deliveries], "warnings": warnings}
        print_json(sent | about | (seen.as_json() if seen else {}))
        return
    if seen:
        seen.show()
    for note in [*notes, *(f"{each.name} is delivery {each.id}." for each in shipment.deliveries)]:
        say(note)
    place = "Kafka" if deployment.kafka_brokers else "PostgreSQL" if deployment.database_url else None
    say(
        f"Sent {shipment.size:,} events of {shipment.division} to {place or deployment.data_dir} "
        "for `extraboard run`."
    )
