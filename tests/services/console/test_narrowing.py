"""What a user of some divisions can do with the store."""

import pytest
import sqlalchemy as sa

from extraboard.runtime.database import lock
from extraboard.services.console.narrowing import narrowable


def test_they_can_take_a_lock_but_run_no_query_that_cannot_be_narrowed(engine):
    with narrowable(engine).execution_options(divisions={"north"}).begin() as connection:
        lock(connection, "console", "north")
        with pytest.raises(TypeError, match="cannot be narrowed"):
            connection.execute(sa.text("SELECT 1"))
