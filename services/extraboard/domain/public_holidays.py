"""A country's public holidays. The library is slow to load, so only a division that names one pays for it."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache

from extraboard.domain.errors import InputError

_YEARS_OF_NAMES = range(2020, 2031)


@lru_cache(maxsize=64)
def known_country(text: str) -> str:
    """The code in capitals, with its subdivision if it has one."""
    import holidays

    code = text.strip().upper()
    country, _, part = code.partition("-")
    if country not in holidays.registry.EntityLoader.get_country_codes():
        raise InputError(f'{text[:60]!r} is not a known country; give its ISO code, such as "US" or "DE-BW"')
    parts = holidays.country_holidays(country).subdivisions
    if part and part not in map(str.upper, parts):
        cure = f"its parts are {', '.join(parts)}" if parts else f'give "{country}" alone'
        raise InputError(f"{country} has no holidays for {part[:60]!r}; {cure}")
    return code


@lru_cache(maxsize=256)
def known_holiday(country: str, name: str) -> None:
    names = {each for year in _YEARS_OF_NAMES for own in _names(country, year).values() for each in own}
    if _plain(name) not in map(_plain, names):
        nearest = get_close_matches(name, names, n=1) or sorted(n for n in names if "(" not in n)[:30]
        raise InputError(f"except: {country} has no holiday {name[:60]!r}; it has {', '.join(nearest)}")


def public_holidays(country: str, year: int, but: Sequence[str] = ()) -> list[dt.date]:
    """With the days on which they are observed instead."""
    left_out = set(map(_plain, but))
    return [day for day, names in _names(country, year).items() if set(map(_plain, names)) - left_out]


@lru_cache(maxsize=1024)
def _names(code: str, year: int) -> Mapping[dt.date, list[str]]:
    import holidays

    country, _, part = code.partition("-")
    whole = holidays.country_holidays(country)
    subdivision = next((each for each in whole.subdivisions if each.upper() == part), None)
    # Without a language that it knows, the library would go by the machine's.
    language = "en_US" if "en_US" in whole.supported_languages else whole.default_language
    found = holidays.country_holidays(country, subdivision, year, language=language)
    return {day: found.get_list(day) for day in found}


def _plain(name: str) -> str:
    """Without case, punctuation or "(observed)"."""
    return re.sub(r"\(.*?\)|\W", "", name).casefold()
