"""What the console's tests know of their division. Its names would do harm if they were not kept as text."""

import itertools

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.runtime import tables
from extraboard.runtime.database import reading
from tests.support.garage import DIVISION, START, Garage, board

NAME = 'North <b>"garage"</b>'
NAMES = ("<script>alert(1)</script>", "=1+1", "<r>A & B</r>", "Zoë Ñandú", "@home", "https://example.org", "")
BOARD = [reserve.model_copy(update={"name": name}) for reserve, name in zip(board(), NAMES, strict=True)]
TODAY, TUESDAY, NEXT = (START + days * DAY for days in (8, 9, 14))
HERE = {"division": DIVISION}
THIS_MARKUP = HERE | {"horizon": str(START)}
ABSENCE = HERE | {"id": "A1", "start": f"{TODAY}T06:00:00-08:00", "end": f"{TODAY}T14:00:00-08:00"}


class Resumed(Garage):
    """On a store that another has written to, so its events need ids of their own."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._keys = itertools.count(1_000_000)


def sent_by_console(garage):
    """The stored events' text, in order."""
    rows = tables.outbox.c
    with reading(garage.engine) as connection:
        return list(
            connection.scalars(sa.select(rows.body).where(rows.sender == "console").order_by(rows.position))
        )
