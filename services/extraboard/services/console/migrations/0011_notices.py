"""Where notices go, and their outbox."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "console_destinations",
        *_key("id"),
        *_columns(sa.Text, "body", "problem"),
        *_columns(sa.Integer, "failures"),
        *_columns(sa.Double, "not_before"),
    )
    op.create_table("console_destination_secrets", *_key("destination"), *_columns(sa.Text, "secret"))
    op.create_table(
        "console_news",
        *_key("division", "kind", "subject"),
        *_columns(sa.Integer, "changes"),
        *_columns(sa.Double, "since", "due"),
    )
    op.create_table(
        "console_notice_outbox",
        *_key("division", "kind", "subject", "destination", "recipient"),
        sa.Column("state", sa.Text, nullable=False, index=True),
        *_columns(sa.Text, "title", "body", "path", "gist", "told", "address", "problem"),
        *_columns(sa.Integer, "failures"),
        *_columns(sa.Double, "time", "not_before", "expires"),
    )
    op.create_table(
        "console_notifier_turn",
        sa.Column("id", sa.Integer, primary_key=True),
        *_columns(sa.Text, "holder"),
        *_columns(sa.Double, "until"),
    )


def _key(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, primary_key=True) for name in names]


def _columns(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]
