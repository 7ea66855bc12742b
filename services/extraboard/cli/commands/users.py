"""`users`: the console's accounts. A change holds at once, without a restart."""

from typing import Annotated, Literal

import typer

from extraboard.cli.live import DataDir
from extraboard.cli.output import JsonFlag

app = typer.Typer()
group = typer.Typer(
    no_args_is_help=True,
    help="Add, change or remove the console's accounts.\n\nExample: extraboard users add ann --role admin",
)
app.add_typer(group, name="users", rich_help_panel="Live system")

RoleName = Literal["admin", "dispatcher", "clerk", "viewer", "feed", "reserve"]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The name with which they sign in.")]
Divisions = Annotated[
    list[str] | None,
    typer.Option(
        "--division", metavar="ID", help="Where the role holds. Repeat it for several. By default all."
    ),
]
ReserveId = Annotated[str | None, typer.Option(metavar="ID", help="For a reserve: their id on the roster.")]
EmailOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Their email address.")]


@group.command()
def add(
    name: Name,
    role: Annotated[RoleName, typer.Option(help="What they may do.")],
    divisions: Divisions = None,
    reserve: ReserveId = None,
    email: EmailOption = None,
    token: Annotated[bool, typer.Option("--token", help="Give a program's token instead of a link.")] = False,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Add an account, and show the one-time link that sets its password. From then on, everyone signs in.

    Example: extraboard users add payroll --role feed --division north --token
    """
    from extraboard.cli import users

    users.add(data_dir, name, role, divisions or [], reserve, email, token=token, as_json=as_json)


@group.command("list")
def list_(data_dir: DataDir = None, as_json: JsonFlag = False) -> None:
    """Show each account, its roles, and the ids of its links, sessions and tokens.

    Example: extraboard users list --data-dir live
    """
    from extraboard.cli import users

    users.show(data_dir, as_json=as_json)


@group.command()
def change(
    name: Name,
    role: Annotated[RoleName | None, typer.Option(help="It takes the place of their roles.")] = None,
    divisions: Divisions = None,
    reserve: ReserveId = None,
    also: Annotated[bool, typer.Option("--also", help="Keep their other roles.")] = False,
    email: EmailOption = None,
    data_dir: DataDir = None,
) -> None:
    """Change an account's roles or its email address.

    Example: extraboard users change ann --also --role viewer --division south
    """
    from extraboard.cli import users

    users.change(data_dir, name, role, divisions or [], reserve, email, also=also)


@group.command()
def link(name: Name, data_dir: DataDir = None, as_json: JsonFlag = False) -> None:
    """Show a new one-time link that sets their password. Any earlier link stops working.

    Example: extraboard users link ann
    """
    from extraboard.cli import users

    users.give(data_dir, name, "link", as_json=as_json)


@group.command("token")
def token_(
    name: Name,
    label: Annotated[str, typer.Option(help="What it is for.")] = "",
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Show another token for the account. Its earlier ones hold until they are revoked.

    Example: extraboard users token payroll --label "the new server"
    """
    from extraboard.cli import users

    users.give(data_dir, name, "token", label, as_json=as_json)


@group.command()
def revoke(
    name: Name,
    key: Annotated[str | None, typer.Argument(metavar="[ID]", help="As `list` shows it.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Revoke one link, session or token. Without an id: all of them, and the password.

    Example: extraboard users revoke payroll 3f2a9c01b7de
    """
    from extraboard.cli import users

    users.revoke(data_dir, name, key)


@group.command()
def remove(
    name: Name,
    reopen: Annotated[
        bool,
        typer.Option("--reopen", help="With the last account: let loopback in without credentials again."),
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Remove an account, with its sessions and tokens.

    Example: extraboard users remove ann
    """
    from extraboard.cli import users

    users.remove(data_dir, name, reopen=reopen)


@group.command()
def audit(
    find: Annotated[str, typer.Option(metavar="TEXT", help="Only the entries that hold it.")] = "",
    limit: Annotated[int, typer.Option(min=1, max=1_000_000, help="How many of the latest.")] = 100,
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Show who signed in, and who changed what.

    Example: extraboard users audit --find ann
    """
    from extraboard.cli import users

    users.show_audit(data_dir, find, limit, as_json=as_json)
