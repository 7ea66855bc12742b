"""Keeps other divisions out of what a query or the metrics give, so that no list has to remember to."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import sqlalchemy as sa

_LABEL = re.compile(r'[{,]division="((?:[^"\\]|\\.)*)"')


def narrowable(engine: sa.Engine) -> sa.Engine:
    """With `execution_options(divisions=...)`, it reads only those divisions' rows of any table."""
    copy = engine.execution_options(divisions=())
    sa.event.listen(copy, "before_execute", _narrow, retval=True)
    return copy


def _narrow(connection: sa.Connection, statement: Any, many: Any, one: Any, _: Any) -> tuple[Any, Any, Any]:
    if isinstance(statement, sa.Select):
        divisions = sorted(connection.get_execution_options()["divisions"])
        for source in _sources(statement.get_final_froms()):
            if "division" in source.c:
                statement = statement.where(source.c.division.in_(divisions))
            elif not isinstance(source, sa.Table):
                raise TypeError("a subquery needs a division column, or it cannot be narrowed")
    elif not (
        isinstance(statement, sa.UpdateBase) or statement.get_execution_options().get("reads_no_table")
    ):
        raise TypeError(f"a {type(statement).__name__} cannot be narrowed to some divisions")
    return statement, many, one


def _sources(froms: Collection[sa.FromClause]) -> Iterator[sa.FromClause]:
    for each in froms:
        yield from _sources((each.left, each.right)) if isinstance(each, sa.Join) else (each,)


def narrowed_metrics(text: str, divisions: Collection[str]) -> str:
    """It says how much it left out, so that a scraper without a token can be told from a quiet day."""
    labels = {name.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n") for name in divisions}
    lines = text.rstrip("\n").split("\n")
    shown = [line for line in lines if not (found := _LABEL.search(line)) or found[1] in labels]
    name = "extraboard_withheld_samples"
    about = [f"# HELP {name} Samples of divisions that this scraper may not see.", f"# TYPE {name} gauge"]
    return "\n".join([*shown, *about, f"{name} {len(lines) - len(shown)}", ""])
