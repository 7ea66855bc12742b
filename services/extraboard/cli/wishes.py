"""The options by which a dispatcher amends a markup, shared by `markup` and `amend`."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer
from pydantic import ValidationError

from extraboard.domain.errors import InputError, describe

if TYPE_CHECKING:
    from extraboard.events.triggers import AmendmentRequested

Many = list[str] | None
Pin = Annotated[Many, typer.Option(metavar="ID=PATTERN", help="Give a reserve this pattern.")]
Forbid = Annotated[Many, typer.Option(metavar="ID=PATTERN", help="Keep a reserve off this pattern.")]
Swap = Annotated[Many, typer.Option(metavar="ID=ID", help="Exchange two reserves' patterns.")]
SlotsOption = Annotated[
    Many,
    typer.Option(
        "--slots", metavar="PATTERN=LEAST..MOST", help="Bound a pattern's slots: 3..8, 3.., ..8 or 5."
    ),
]
ForDate = Annotated[
    str | None, typer.Option("--for", metavar="DATE", help="A day of the horizon, as 2026-03-15.")
]


@dataclass(frozen=True)
class Wishes:
    pin: Many
    forbid: Many
    swap: Many
    slots: Many

    def __bool__(self) -> bool:
        return any((self.pin, self.forbid, self.swap, self.slots))

    def request(self, division: str, horizon_start: dt.date, **more: object) -> "AmendmentRequested":
        from extraboard.events.triggers import AmendmentRequested

        pins = _pairs("--pin", self.pin)
        if len(dict(pins)) < len(set(pins)):
            raise InputError("--pin gives one reserve two patterns; keep one")
        forbidden = _pairs("--forbid", self.forbid)
        fields = {
            "division": division,
            "horizon_start": horizon_start,
            "pin": dict(pins),
            "forbid": {id_: [name for other, name in forbidden if other == id_] for id_, _ in forbidden},
            "swap": _pairs("--swap", self.swap),
            "slots": {name: _bounds(text) for name, text in _pairs("--slots", self.slots)},
        }
        try:
            return AmendmentRequested.model_validate(fields | more)
        except ValidationError as error:
            raise InputError(describe(error)) from None


def parse_date(option: str, text: str | None) -> dt.date | None:
    from extraboard.domain.record import FIRST_YEAR, LAST_YEAR

    if text is None:
        return None
    try:
        if FIRST_YEAR < (date := dt.date.fromisoformat(text.strip())).year < LAST_YEAR:
            return date
    except ValueError:
        raise InputError(f"{option}: {text[:40]!r} is not a date; write it as 2026-03-15") from None
    raise InputError(f"{option}: {text[:40]!r} is not a date between {FIRST_YEAR + 1} and {LAST_YEAR - 1}")


def _pairs(option: str, values: Many) -> list[tuple[str, str]]:
    pairs = [tuple(part.strip() for part in value.rpartition("=")) for value in values or ()]
    if wrong := [parts for parts in pairs if not all(parts)]:
        raise InputError(f"{option}: {''.join(wrong[0])[:60]!r} needs something on both sides of an = sign")
    return [(left, right) for left, _, right in pairs]


def _bounds(text: str) -> dict[str, str | None]:
    if not (match := re.fullmatch(r"(\d+)|(\d*)\.\.(\d*)", text)):
        raise InputError(f"--slots: {text[:40]!r} is not a range; write 3..8, 3.., ..8 or 5")
    exactly, least, most = match.groups()
    return {"least": exactly or least or "0", "most": exactly or most or None}
