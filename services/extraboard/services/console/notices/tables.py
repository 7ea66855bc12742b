"""Like the accounts, these are nowhere else: no event holds an address or a secret."""

import sqlalchemy as sa

from extraboard.services.console.read_model import TABLES

destinations = sa.Table(
    "console_destinations",
    TABLES,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("failures", sa.Integer, nullable=False),
    sa.Column("not_before", sa.Double, nullable=False),
    sa.Column("problem", sa.Text, nullable=False),
)

# Apart, so that only sending reads them, and a backup can leave them out.
secrets = sa.Table(
    "console_destination_secrets",
    TABLES,
    sa.Column("destination", sa.Text, primary_key=True),
    sa.Column("secret", sa.Text, nullable=False),
)

news = sa.Table(
    "console_news",
    TABLES,
    sa.Column("division", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("subject", sa.Text, primary_key=True),
    sa.Column("changes", sa.Integer, nullable=False),
    sa.Column("since", sa.Double, nullable=False),
    sa.Column("due", sa.Double, nullable=False),
)

# The latest notice to each recipient on each subject.
outbox = sa.Table(
    "console_notice_outbox",
    TABLES,
    sa.Column("division", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("subject", sa.Text, primary_key=True),
    sa.Column("destination", sa.Text, primary_key=True),
    sa.Column("recipient", sa.Text, primary_key=True),  # a reserve's id, an account's, or empty in a channel
    sa.Column("state", sa.Text, nullable=False, index=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("path", sa.Text, nullable=False),
    sa.Column("gist", sa.Text, nullable=False),
    sa.Column("told", sa.Text, nullable=False),  # the gist of the last one that was sent
    sa.Column("address", sa.Text, nullable=False),  # the last that was tried
    sa.Column("problem", sa.Text, nullable=False),
    sa.Column("failures", sa.Integer, nullable=False),
    sa.Column("time", sa.Double, nullable=False),  # when it was written, or sent
    sa.Column("not_before", sa.Double, nullable=False),
    sa.Column("expires", sa.Double, nullable=False),
)

# One row: the replica that is sending.
turn = sa.Table(
    "console_notifier_turn",
    TABLES,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("holder", sa.Text, nullable=False),
    sa.Column("until", sa.Double, nullable=False),
)
