"""Keeps settings as every other service does, in `Editions`."""

import json

import sqlalchemy as sa
from alembic import op

from extraboard.runtime.migrate import create_shelves

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # A new name, so that a replica which is still to be upgraded fails, and writes no row in the old form.
    create_shelves("console_editions")
    old, new = (
        sa.table(name, *map(sa.column, ("division", "key", "body")))
        for name in ("console_settings", "console_editions")
    )
    connection = op.get_bind()
    if connection.dialect.name == "postgresql":
        op.execute("LOCK TABLE console_settings")
    for division, day, body in connection.execute(old.select()).all():
        kept = json.loads(body)
        edition = {"division": division, "effective_from": day, "settings": kept["settings"]}
        # The event's id was not kept. Its digest was, in the stamp, and that is all that a look-up needs.
        shelved = json.dumps({"event_id": "", "edition": edition})
        connection.execute(new.insert().values(division=division, key=f"{day} {kept['stamp']}", body=shelved))
    op.drop_table("console_settings")
