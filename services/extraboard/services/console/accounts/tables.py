"""Unlike the read model, these are nowhere else: no event holds an account or a secret."""

import sqlalchemy as sa

from extraboard.runtime.database import Serial
from extraboard.services.console import read_model

TABLES = read_model.TABLES

accounts = sa.Table(
    "console_accounts",
    TABLES,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("folded_name", sa.Text, nullable=False, unique=True),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("password_hash", sa.Text),
)

keys = sa.Table(
    "console_keys",
    TABLES,
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("account", sa.Text, nullable=False, index=True),
    sa.Column("label", sa.Text, nullable=False),
    sa.Column("made", sa.Double, nullable=False),
    sa.Column("used", sa.Double),
    sa.Column("expires", sa.Double),
    sa.Column("made_by", sa.Text),
    sa.Column("maker", sa.Text),
)

failures = sa.Table(
    "console_failed_sign_ins",
    TABLES,
    sa.Column("bucket", sa.Text, primary_key=True),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("latest", sa.Double, nullable=False),
)

# It has a row from the first account on, so that removing the last one lets nobody in.
closed = sa.Table("console_closed", TABLES, sa.Column("closed", sa.Integer, primary_key=True))

audit = sa.Table(
    "console_audit",
    TABLES,
    sa.Column("position", Serial, primary_key=True),
    sa.Column("time", sa.Double, nullable=False, index=True),
    sa.Column("division", sa.Text),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("detail", sa.Text, nullable=False),
)
