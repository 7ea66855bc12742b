"""Keeps other divisions out of what a query or the metrics give, so that no list has to remember to."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import sqlalchemy as sa
from sqlalchemy.sql.visitors import replacement_traverse

_LABEL = re.compile(r'[{,]division="((?:[^"\\]|\\.)*)"')


def narrowable(engine: sa.Engine) -> sa.Engine:
    """With `execution_options(divisions=...)`, it reads only those divisions' rows of any table."""
    copy = engine.execution_options(divisions=())
    sa.event.listen(copy, "before_execute", _narrow, retval=True)
    return copy


def _narrow(connection: sa.Connection, statement: Any, many: Any, one: Any, _: Any) -> tuple[Any, Any, Any]:
    if isinstance(statement, sa.UpdateBase) or statement.get_execution_options().get("reads_no_table"):
        return statement, many, one
    return _narrowed(statement, sorted(connection.get_execution_options()["divisions"])), many, one


def _narrowed(query: Any, divisions: list[str]) -> Any:
    if isinstance(query, sa.CompoundSelect):
        parts = {id(part): _narrowed(part, divisions) for part in query.selects}
        return replacement_traverse(query, {}, lambda element, **_: parts.get(id(element)))
    if not isinstance(query, sa.Select):
        raise TypeError(f"a {type(query).__name__} cannot be narrowed to some divisions")
    for source in _sources(query.get_final_froms()):
        if "division" in source.c:
            query = query.where(source.c.division.in_(divisions))
        elif not isinstance(source, sa.Table):
            raise TypeError("a subquery needs a division column, or it cannot be narrowed")
    return query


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
