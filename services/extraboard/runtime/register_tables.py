"""The tables of a register. Migrations call this, so what it describes must never change."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from extraboard.runtime.database import SortedText


def create_register(prefix: str) -> None:
    op.create_table(f"{prefix}_revisions", *revision_columns(prefix))
    op.create_table(f"{prefix}_deliveries", *delivery_columns(prefix))


def revision_columns(prefix: str) -> list[sa.schema.SchemaItem]:
    return [
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("division", "absence", "content")),
        sa.Column("state", sa.Text, nullable=False),
        *(sa.Column(name, sa.Double) for name in ("starts", "ends")),
        sa.Column("employee", sa.Text),
        *(sa.Column(name, sa.Boolean, nullable=False) for name in ("reserve", "dated")),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("declared", "sent")),
        sa.Column("revision", sa.BigInteger, nullable=False),
        *provenance_columns(),
        sa.Index(f"{prefix}_revisions_by_start", "division", "state", "starts"),
    ]


def provenance_columns() -> list[sa.Column[Any]]:
    """Their defaults describe a revision that was stored before deliveries were recorded."""
    return [
        sa.Column("source", sa.Text, nullable=False, server_default=""),
        sa.Column("deliveries", sa.Text, nullable=False, server_default="1"),
        *(sa.Column(name, sa.Text) for name in ("run", "reliefs", "corrects")),
        sa.Column("planned", sa.Boolean, nullable=False, server_default=sa.false()),
        *(sa.Column(name, sa.Double, nullable=False, server_default="0") for name in ("first_sent", "known")),
    ]


def delivery_columns(prefix: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("division", sa.Text, primary_key=True),
        sa.Column("id", SortedText, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("source", "name", "kind", "holds", "body")),
        sa.Column("number", sa.BigInteger, nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("bears", sa.Boolean, nullable=False),
        sa.Index(f"{prefix}_deliveries_by_source", "division", "source", "number"),
        sa.Index(f"{prefix}_deliveries_by_bearing", "division", "bears", "time"),
    ]
