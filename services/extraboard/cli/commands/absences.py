"""`absences`, `correct` and `vouch`: a day's absences, and a person's hand on them."""

from typing import TYPE_CHECKING, Annotated

import typer

from extraboard.cli.live import AuthorOption, DataDir, DivisionOption, ReasonOption
from extraboard.cli.output import JsonFlag
from extraboard.cli.wishes import parse_date
from extraboard.domain.errors import InputError

if TYPE_CHECKING:
    from extraboard.events.envelope import Data, Event
    from extraboard.feeds.records.corrections import Signature
    from extraboard.live.records import LiveRecord

app = typer.Typer()
_TIME = "A clock time on its day, or a date and a time."


@app.command(rich_help_panel="Records")
def absences(
    date: Annotated[str | None, typer.Argument(metavar="[DATE]", help="By default today.")] = None,
    history: Annotated[
        str | None, typer.Option(metavar="ID", help="Show all that was said of this absence instead.")
    ] = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """List the absences that stand on a day, and where each came from.

    Example: extraboard absences 2026-03-02 --data-dir live
    """
    from extraboard.cli import absences as shown
    from extraboard.cli import records

    day = parse_date("DATE", date)
    with records.opened(data_dir, division) as record:
        if history:
            shown.show_history(record, history, day, as_json)
        else:
            shown.show_day(record, day or record.today, as_json)


@app.command(rich_help_panel="Records")
def correct(
    reason: ReasonOption,
    absence: Annotated[str | None, typer.Argument(metavar="[ID]", help="As `absences` shows it.")] = None,
    add: Annotated[bool, typer.Option("--add", help="Enter a new absence.")] = False,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="It did not happen.")] = False,
    start: Annotated[str | None, typer.Option(metavar="TIME", help=_TIME)] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help=_TIME)] = None,
    declared: Annotated[str | None, typer.Option(metavar="TIME", help=f"The call-in. {_TIME}")] = None,
    employee: Annotated[str | None, typer.Option(metavar="ID", help="Who is absent.")] = None,
    reserve: Annotated[bool | None, typer.Option("--reserve/--regular", help="Their role.")] = None,
    run: Annotated[str | None, typer.Option(help="The run that is left open.")] = None,
    date: Annotated[str | None, typer.Option(help="Its day, where several have its id.")] = None,
    source: Annotated[str | None, typer.Option(help="Its source, likewise.")] = None,
    author: AuthorOption = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Edit, withdraw or add one absence.

    Example: extraboard correct A17 --end 12:00 --reason "Came back at noon"
    """
    from extraboard.cli import absences as shown
    from extraboard.cli import records
    from extraboard.feeds.records import corrections

    role = None if reserve is None else "reserve" if reserve else "regular"
    fields = {name: value for name, value in (("employee", employee), ("role", role), ("run", run)) if value}
    day, has_changes = parse_date("--date", date), bool(fields or start or end or declared)
    if add and (withdraw or absence or not (start and end)):
        raise InputError("--add: give --start and --end, and neither an ID nor --withdraw")
    if not add and (absence is None or withdraw == has_changes):
        raise InputError("give an absence's ID with what to change or with --withdraw; or use --add")

    def make(record: "LiveRecord", signature: "Signature") -> "list[Event[Data]]":
        name = record.store.division
        if absence is None:
            times = shown.times_of(record.calendar, day, None, start, end, declared)
            return corrections.add_absence(name, signature, **fields, **times)
        seen = shown.one_standing(record, absence, day, source)
        if withdraw:
            return corrections.withdraw_absence(name, signature, seen)
        times = shown.times_of(record.calendar, day, seen, start, end, declared)
        return corrections.edit_absence(name, signature, seen, **fields, **times)

    records.change(make, data_dir, division, author, reason, as_json)


@app.command(rich_help_panel="Records")
def vouch(
    date: Annotated[str, typer.Argument(metavar="DATE", help="Today or an earlier day.")],
    reason: ReasonOption,
    yes: Annotated[bool, typer.Option("--yes", help="The day is meant, though it is far back.")] = False,
    author: AuthorOption = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Say that a day had no absences, or none but those on record, so that it counts as known.

    Example: extraboard vouch 2026-03-01 --reason "Nobody was absent"
    """
    from extraboard.cli import records
    from extraboard.feeds.records import corrections, doubts

    if (day := parse_date("DATE", date)) is None:
        raise InputError("DATE: give the day, as in 2026-03-01")

    def make(record: "LiveRecord", signature: "Signature") -> "list[Event[Data]]":
        log = record.register.whole_log(record.store)
        events = corrections.vouch(record.store.division, signature, log, record.settings, day)
        if doubts.is_far(day, record.today) and not yes:
            raise InputError(f"DATE: {day} is far from today, so nothing was sent; if it is meant, add --yes")
        return events

    records.change(make, data_dir, division, author, reason, as_json)
