"""Deliveries. What was stored before becomes one, which vouches for the days that were known."""

import datetime as dt
import json

import sqlalchemy as sa
from alembic import op

from extraboard.runtime.migrate import create_shelves
from extraboard.runtime.register_tables import delivery_columns, provenance_columns

revision = "0002"
down_revision = "0001"

_LONG_AGO = dt.datetime(2000, 1, 1, tzinfo=dt.UTC).timestamp()
_SUMMARY = sa.text("""
    SELECT min(sent), count(CASE WHEN state <> 'void' THEN 1 END) FROM ingest_revisions
    WHERE division = :division
""")


def upgrade() -> None:
    create_shelves("ingest_rosters", "ingest_copies")
    for column in provenance_columns():
        op.add_column("ingest_revisions", column)
    op.execute(
        "UPDATE ingest_revisions "
        "SET first_sent = sent, known = CASE state WHEN 'void' THEN 0 ELSE declared END"
    )
    deliveries = op.create_table("ingest_deliveries", *delivery_columns("ingest"))
    connection = op.get_bind()
    for division, state in connection.execute(sa.text("SELECT division, body FROM ingest_divisions")).all():
        sent, standing = connection.execute(_SUMMARY, {"division": division}).one()
        time = min(sent or _LONG_AGO, dt.datetime.now(dt.UTC).timestamp())
        named = {"id": "earlier", "kind": "earlier", "source": "", "name": "", "holds": "absences"}
        record = {
            "delivery": named | {"time": dt.datetime.fromtimestamp(time, dt.UTC).isoformat()},
            "number": 1,
            "parts_taken": [1],
            "heard": json.loads(state).get("heard", []),
            "counts": {"new": standing},
        }
        row = {"division": division, "number": 1, "time": time, "bears": False, "body": json.dumps(record)}
        connection.execute(deliveries.insert().values(named | row))
