"""`amend`, `approve` and `discard`: the dispatcher's hand on a live markup."""

from typing import Annotated

import typer

from extraboard.cli.live import DataDir, DivisionOption
from extraboard.cli.output import JsonFlag, print_json, say
from extraboard.cli.wishes import Forbid, ForDate, Many, Pin, SlotsOption, Swap, Wishes, parse_date
from extraboard.domain.errors import InputError

app = typer.Typer()

Author = Annotated[str | None, typer.Option(help="Recorded with the version. By default your login.")]


@app.command(rich_help_panel="Dispatch")
def amend(
    pin: Pin = None,
    forbid: Forbid = None,
    swap: Swap = None,
    slots: SlotsOption = None,
    release: Annotated[
        Many, typer.Option(metavar="ID", help="Lift a reserve's earlier pin and bans.")
    ] = None,
    restore: Annotated[
        Many, typer.Option(metavar="ID", help="Lift them, and give back the earlier days off.")
    ] = None,
    revert_to: Annotated[
        int | None, typer.Option(min=1, metavar="VERSION", help="Go back to this version.")
    ] = None,
    afresh: Annotated[bool, typer.Option("--afresh", help="Find the best markup, whoever it moves.")] = False,
    since: Annotated[str | None, typer.Option("--from", metavar="DATE", help="By default tomorrow.")] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day of these pins and bans, in any horizon.")
    ] = None,
    draft: Annotated[int | None, typer.Option(min=1, help="Build on this draft.")] = None,
    without: Annotated[
        Many, typer.Option(metavar="ACTION", help="Leave out this action of that draft.")
    ] = None,
    reason: Annotated[str, typer.Option(help="Recorded with the version.")] = "",
    author: Author = None,
    for_date: ForDate = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Draft a change to the latest live markup, moving as few others as possible. Nothing is published yet.

    Example: extraboard amend --pin R007=Sat-Sun --reason "Weekend classes"
    """
    from extraboard.cli import dispatching
    from extraboard.cli.markups import show_changes
    from extraboard.replay.outcome import HorizonOutcome
    from extraboard.services.markup_solver import queries

    effective_from, last_day = parse_date("--from", since), parse_date("--until", until)
    holding = parse_date("--for", for_date)
    with dispatching.desk(
        data_dir, division, holding or effective_from, or_latest=bool(last_day and not holding)
    ) as desk:
        where = desk.division, desk.horizon_start
        request = Wishes(pin, forbid, swap, slots).request(
            *where,
            release=release or (),
            restore=restore or (),
            revert_to=revert_to,
            without=without or (),
            until=last_day,
            afresh=afresh,
            effective_from=effective_from,
            draft=draft,
            reason=reason,
            author=dispatching.author(author),
        )
        drafted = desk.ask(request, lambda connection, id_: queries.draft_for(connection, *where, id_))
    if as_json:
        print_json(HorizonOutcome(drafted).as_json())
        return
    say(f"Draft {drafted.draft} for the horizon of {drafted.horizon_start}", "bold")
    show_changes(drafted)
    say(f"To publish it: extraboard approve {drafted.draft} --for {drafted.horizon_start}")


@app.command(rich_help_panel="Dispatch")
def approve(
    draft: Annotated[
        int | None, typer.Argument(min=1, max=2**31 - 1, help="Without it, shows the last draft.")
    ] = None,
    at_cutoff: Annotated[
        bool,
        typer.Option("--at-cutoff", help="Publish nothing yet: the cutoff's markup follows its actions."),
    ] = False,
    author: Author = None,
    for_date: ForDate = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Publish a draft as the next version of a live markup.

    Example: extraboard approve 1
    """
    from extraboard.cli import dispatching
    from extraboard.cli.markups import show_markup
    from extraboard.events.markups import Markup
    from extraboard.events.triggers import DraftApproved
    from extraboard.replay.outcome import HorizonOutcome
    from extraboard.runtime.database import reading
    from extraboard.services.markup_solver import queries

    with dispatching.desk(data_dir, division, parse_date("--for", for_date)) as desk:
        where = desk.division, desk.horizon_start
        with reading(desk.engine) as connection:
            if (found := queries.draft(connection, *where, draft)) is None:
                raise InputError(f"the horizon of {desk.horizon_start} has no draft {draft or ''}".strip())
        result: Markup = found
        ending = (
            f"Nothing was published. `extraboard approve {found.draft} --for {desk.horizon_start}` does that."
        )
        if closed := desk.closed(found.draft):
            ending = f"Draft {found.draft} {closed.fate}."
        if draft:
            name = dispatching.author(author)
            approval = DraftApproved(
                division=desk.division,
                horizon_start=desk.horizon_start,
                draft=draft,
                author=name,
                at_cutoff=at_cutoff,
            )
            if at_cutoff:
                ending = f"Draft {draft} {desk.close(approval).fate}."
            else:
                result = desk.ask(approval, lambda connection, _: queries.published_from(connection, found))
                ending = f"Published as version {result.version}, in force from {result.effective_from}."
    if as_json:
        print_json(HorizonOutcome(result).as_json())
    else:
        show_markup(HorizonOutcome(result))
        say(ending, "bold")


@app.command(rich_help_panel="Dispatch")
def discard(
    draft: Annotated[int, typer.Argument(min=1, max=2**31 - 1, help="The draft's number.")],
    reason: Annotated[str, typer.Option(help="Recorded in the history.")] = "",
    author: Author = None,
    for_date: ForDate = None,
    division: DivisionOption = None,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Close a draft of a live markup without publishing it.

    Example: extraboard discard 2 --reason "Asked for by mistake"
    """
    from extraboard.cli import dispatching
    from extraboard.events.triggers import DraftDiscarded

    if len(reason) > 2000:
        raise InputError("--reason: give it in at most 2,000 characters")
    with dispatching.desk(data_dir, division, parse_date("--for", for_date)) as desk:
        where = {"division": desk.division, "horizon_start": desk.horizon_start}
        closed = desk.close(
            DraftDiscarded(**where, draft=draft, author=dispatching.author(author), reason=reason)
        )
    if as_json:
        print_json(closed.model_dump(mode="json"))
    else:
        say(f"Draft {draft} for the horizon of {desk.horizon_start} {closed.fate}.")
