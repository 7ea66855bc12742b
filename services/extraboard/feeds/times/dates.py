"""Dates in any usual order and language."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache

from extraboard.domain.errors import InputError
from extraboard.feeds.mapping import DateOrder
from extraboard.feeds.tables.cells import word

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )??"
_YEAR, _DAY = r"(?P<year>\d{4}|\d\d)(?![\d:])", r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_MONTH = r"(?P<month>[^\W\d]{3,10})\.?"
_NUMERIC = re.compile(rf"{_WEEKDAY}(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}")
_UNAMBIGUOUS = [
    re.compile(pattern)
    for pattern in (
        rf"{_WEEKDAY}(?P<year>\d{{4}})[-/.年] ?(?P<month>\d\d?|[a-z]{{3}})[-/.月] ?"
        r"(?P<day>\d\d?)(?!\d)[日.]?",
        r"(?P<year>(?:19|20|21|99)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=$|[ t_]|\d{4}$|\d{6})",
        rf"{_WEEKDAY}{_DAY}\.?[- /]?(?:de |of )?{_MONTH}[- /,]{{0,2}}(?:de )?{_YEAR}",
        rf"{_WEEKDAY}{_MONTH}[- /]{_DAY}[- /,]{{1,2}}{_YEAR}",
    )
]
_LEAST_AGREEMENT = 0.8


def split_date(text: str, order: Callable[[], DateOrder]) -> tuple[dt.date, str] | None:
    """The date that a text in lower case begins with, and the rest. `order` is asked only if it matters."""
    if found := _NUMERIC.match(text):
        first, _, second, year = found.groups()
        chosen = "day-first" if int(first) == int(second) and len(year) == 4 else order()
        if chosen == "year-first":
            first, year = year, first
        day, month = (second, first) if chosen == "month-first" else (first, second)
        return _date(year, month, day, f", read {chosen}"), text[found.end() :]
    for pattern in _UNAMBIGUOUS:
        if found := pattern.match(text):
            return _date(found["year"], found["month"], found["day"]), text[found.end() :]
    return None


def looks_like_a_date(cell: str) -> bool:
    return any(pattern.match(cell.lower()) for pattern in (_NUMERIC, *_UNAMBIGUOUS))


def _date(year: str, month: str, day: str, how: str = "") -> dt.date:
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return dt.date(century + int(year), int(month) if month.isdigit() else MONTHS[word(month)], int(day))
    except (ValueError, KeyError):
        raise InputError(f"is not a day of the calendar{how}") from None


def infer_order(
    cells: Iterable[tuple[str, int]], find: Callable[[Callable[[str], bool]], str]
) -> tuple[DateOrder, bool]:
    """The order of a file's dates, and whether only custom speaks for it. A stray typo is outvoted.

    Each cell comes with its count. `find` quotes the file's first cell that passes a test.
    """

    def example(*orders: DateOrder | None) -> str:
        return find(
            lambda cell: (
                (found := _NUMERIC.match(cell)) is not None and _only_order(found[1], found[3]) in orders
            )
        )

    votes: Counter[DateOrder] = Counter()
    marks, short_years = set(), set()
    for cell, count in cells:
        if found := _NUMERIC.match(cell):
            first, mark, second, year = found.groups()
            if order := _only_order(first, second):
                votes[order] += count
            marks.add(mark)
            short_years.add((int(first), int(year)) if len(year) == 2 else None)
    if None not in short_years and _year_may_lead([each for each in short_years if each]):
        raise InputError(f"{example(None, *votes)} may begin or end with its year")
    if not votes:
        if marks == {"."}:
            return "day-first", True
        raise InputError(f"no date tells whether the day or the month comes first, as in {example(None)}")
    order, count = votes.most_common(1)[0]
    if count < _LEAST_AGREEMENT * votes.total():
        raise InputError(f"{example('day-first')} has the day first, but {example('month-first')} the month")
    return order, False


@lru_cache(maxsize=1024)
def _only_order(first: str, second: str) -> DateOrder | None:
    if min(int(first), int(second)) <= 12 < max(int(first), int(second)) <= 31:
        return "day-first" if int(first) > 12 else "month-first"
    return None


def _year_may_lead(ends: list[tuple[int, int]]) -> bool:
    """26/01/05, 26/01/06, 26/01/07 are more likely three days than the same day of three years."""
    firsts, lasts = {first for first, _ in ends}, {last for _, last in ends}
    return bool(ends) and min(firsts) > 12 and max(firsts) - min(firsts) < max(lasts) - min(lasts)
