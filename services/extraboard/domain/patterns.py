"""Weekly days-off patterns, and their names as people type them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from extraboard.domain.errors import InputError

DAY_NAMES = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
STANDARD_PATTERNS = ("Sun-Mon", "Mon-Tue", "Tue-Wed", "Wed-Thu", "Thu-Fri", "Fri-Sat", "Sat-Sun")

_FILLERS = {"and", "off"}
_RANGE_WORDS = {"to", "thru", "through"}
_SPELLINGS = {
    **{name[:length].lower(): day for day, name in enumerate(DAY_NAMES) for length in range(2, 10)},
    **{f"{name.lower()}s": day for day, name in enumerate(DAY_NAMES)},
    **{"weds": 3, "m": 1, "w": 3, "f": 5},
}


@dataclass(frozen=True)
class Pattern:
    name: str
    days_off: frozenset[int]

    def works(self, weekday: int) -> bool:
        return weekday % 7 not in self.days_off


def pattern_of(days_off: Iterable[int]) -> Pattern:
    """The pattern with these days off, under its one proper name: Sat-Sun, never Sun-Sat."""
    days = frozenset(days_off)
    # The name begins after the longest stretch of work, so that days off that run together stay together.
    first = max(sorted(days), key=lambda day: min((day - other - 1) % 7 for other in days))
    in_order = sorted(days, key=lambda day: (day - first) % 7)
    return Pattern("-".join(DAY_NAMES[day][:3] for day in in_order), days)


@lru_cache(maxsize=1024)
def parse_pattern(text: str) -> Pattern:
    """Reads "Sat-Sun", "sat/sun", "Saturday - Sunday" or "Fri to Sun". A dash lists days; it is no range."""
    words = [
        word.lower()
        for token in re.findall(r"[^\W_]+", text)
        for word in (re.findall("[A-Z][a-z]+", token) if re.fullmatch("([A-Z][a-z]+)+", token) else [token])
        if word.lower() not in _FILLERS
    ]
    is_range = len(words) == 3 and words[1] in _RANGE_WORDS
    names = words[::2] if is_range else words
    days = [_SPELLINGS[name] for name in names if name in _SPELLINGS]
    if len(days) == len(names) and is_range:
        days = [(days[0] + offset) % 7 for offset in range((days[1] - days[0]) % 7 + 1)]
    elif len(days) != len(names) or len(set(days)) != len(days):
        days = []
    if not 0 < len(days) < 7:
        raise InputError(f"{text[:60]!r} is not a days-off pattern; name each day off once, as in Sat-Sun")
    return pattern_of(days)


@lru_cache(maxsize=4096)
def longest_stretch(pattern: Pattern, days_in_a_row: int = 0, first_weekday: int = 0) -> int:
    """The most working days in a row for someone who takes up `pattern` after `days_in_a_row` at work."""
    longest, stretch = 0, days_in_a_row
    for day in range(first_weekday, first_weekday + 14):
        stretch = stretch + 1 if pattern.works(day) else 0
        longest = max(longest, stretch)
    return longest
