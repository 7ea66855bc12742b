"""What commands may ask of absence-ingest's tables."""

import sqlalchemy as sa

from extraboard.services.absence_ingest.tables import revisions


def absence_ids(connection: sa.Connection, division: str) -> set[str]:
    return set(connection.scalars(sa.select(revisions.c.absence).where(revisions.c.division == division)))
