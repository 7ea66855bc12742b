"""Who made each key."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("console_keys", sa.Column("made_by", sa.Text))
    op.add_column("console_keys", sa.Column("maker", sa.Text))
