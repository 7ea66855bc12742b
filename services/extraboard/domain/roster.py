"""The reserves of a division and what they wish for."""

import datetime as dt
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, TypeVar

from pydantic import AfterValidator, Field

from extraboard.domain.record import Date, Id, Record, Text
from extraboard.domain.settings import PatternName, TieBreak

MOST_RESERVES = 1000
MOST_SPELLS = 12


class Reserve(Record):
    id: Id
    name: Text = ""
    seniority: int | None = Field(default=None, ge=0, le=10**9)
    """1 is the most senior. Reserves without one come last. `rules.tie_break` orders equals."""
    current_pattern: PatternName | None = None
    """What they work before the first markup on record."""
    choices: Annotated[tuple[PatternName, ...], Field(max_length=42)] = ()
    """The favorite first. It may be partial or empty."""
    kind: Text = ""
    """One of the division's `kinds`, if any."""
    first_day: Date | None = None
    last_day: Date | None = None
    off_board: Annotated[tuple[tuple[Date, Date], ...], Field(max_length=MOST_SPELLS - 1)] = ()
    """The first and last day of each stretch between two spells on the board."""

    def employed_on(self, day: dt.date) -> bool:
        return self.employed_throughout(day, day)

    def employed_throughout(self, first: dt.date, last: dt.date) -> bool:
        if first < (self.first_day or first) or last > (self.last_day or last):
            return False
        return not any(leaves <= last and first <= until for leaves, until in self.off_board)

    def ranking(self, patterns: Sequence[str]) -> list[str]:
        """Their choices among `patterns`, each once."""
        return [name for name in dict.fromkeys(self.choices) if name in patterns]

    def scores(self, patterns: Sequence[str]) -> tuple[float, ...]:
        """Of n patterns the favorite scores n and the last 1. Unranked ones share the unused scores."""
        ranked = {name: float(len(patterns) - place) for place, name in enumerate(self.ranking(patterns))}
        unranked = (len(patterns) - len(ranked) + 1) / 2
        return tuple(ranked.get(name, unranked) for name in patterns)


TIE_BREAKS: dict[TieBreak, str] = {
    "id": "by id, in alphabetical order",
    "badge": "by the number in the id, the lowest first",
    "name": "by name as the roster writes it, in alphabetical order",
    "roster": "by the order of the roster's rows",
}


R = TypeVar("R", bound=Reserve)


def by_seniority(reserves: Sequence[R], tie_break: TieBreak = "id") -> list[R]:
    """For the tie-break "roster", they must come in its order."""

    def tie(place: int, reserve: R) -> tuple[object, ...]:
        if tie_break == "badge":
            numbers = tuple(map(int, re.findall("[0-9]+", reserve.id)))
            return not numbers, numbers
        if tie_break == "name":
            letters = unicodedata.normalize("NFKD", reserve.name.casefold())
            return not letters, "".join(letter for letter in letters if not unicodedata.combining(letter))
        return (place,) if tie_break == "roster" else ()

    def turn(entry: tuple[int, R]) -> tuple[object, ...]:
        reserve = entry[1]
        return reserve.seniority is None, reserve.seniority, tie(*entry), reserve.id

    return [reserve for _, reserve in sorted(enumerate(reserves), key=turn)]


def _distinct(reserves: tuple[Reserve, ...]) -> tuple[Reserve, ...]:
    for reserve_id, count in Counter(reserve.id for reserve in reserves).items():
        if count > 1:
            raise ValueError(f"the reserve id {reserve_id!r} is used {count} times")
    return reserves


Roster = Annotated[tuple[Reserve, ...], Field(max_length=MOST_RESERVES), AfterValidator(_distinct)]
