"""Accounts, their keys, failed sign-ins and the audit log."""

import sqlalchemy as sa
from alembic import op

from extraboard.runtime.database import Serial

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "console_accounts",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("folded_name", sa.Text, nullable=False, unique=True),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("password_hash", sa.Text),
    )
    op.create_table(
        "console_keys",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("account", sa.Text, nullable=False, index=True),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("made", sa.Double, nullable=False),
        sa.Column("used", sa.Double),
        sa.Column("expires", sa.Double),
    )
    op.create_table(
        "console_failed_sign_ins",
        sa.Column("bucket", sa.Text, primary_key=True),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("latest", sa.Double, nullable=False),
    )
    op.create_table("console_closed", sa.Column("closed", sa.Integer, primary_key=True))
    op.create_table(
        "console_audit",
        sa.Column("position", Serial, primary_key=True),
        sa.Column("time", sa.Double, nullable=False, index=True),
        sa.Column("division", sa.Text),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("detail", sa.Text, nullable=False),
    )
