"""Cells as people fill them: padded, pasted from elsewhere, in any case."""

import re
import unicodedata
from functools import lru_cache

from extraboard.domain.errors import InputError

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\ufeff\ud800-\udfff]")
_NO_VALUE = frozenset({"-", "--", "–", "—", "?", "n/a", "N/A", "#N/A", "NULL", "NaN", "\\N"})
_NO_VALUE_WORDS = frozenset({"", "na", "nan", "nat", "null", "none", "nil"})
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,2})?", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|###+")
_FORMATTED_NUMBER = re.compile(r"\d+[.,]00?|[1-9]\d{0,2}([,. ']\d{3})+|\d[.,]\d+E\+\d+|[\uff10-\uff19]+")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)$", re.IGNORECASE)
_YES = frozenset(
    ["true", "t", "yes", "y", "x", "wahr", "ja", "j", "vrai", "oui", "verdadero", "si", "vero", "sim", "waar"]
)
_NO = frozenset(["false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", "nao", "nee", "onwaar"])
_PRINTABLE = bytes(range(32, 127))
_TICKS = ("✓", "✔", "☑")
_LONGEST_QUOTED = 60
_LONGEST_ID = 150
"""Leaves room for the date that each piece of an absence adds."""


def clean(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    cell = cell.strip()
    # ="007" is how an export keeps Excel from dropping the zeros.
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell


def is_plain(text: str) -> bool:
    """Then stripping is all that `clean` would do to any part of it."""
    return text.isascii() and not text.encode().translate(None, _PRINTABLE) and '="' not in text


@lru_cache(maxsize=4096)
def word(text: str) -> str:
    """Only the letters and digits, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:200]).casefold()))


def identifier(cell: str) -> str:
    """An id is text, so only the plainest marks for "no value" are taken as such."""
    if cell in _NO_VALUE:
        return ""
    if len(cell) > _LONGEST_ID:
        raise InputError(f"{quoted(cell)} is longer than {_LONGEST_ID} characters")
    if cell[:1] == "#" and _SPREADSHEET_ERROR.fullmatch(cell):
        raise InputError(f"{quoted(cell)} is a spreadsheet's error; mend that cell")
    if "E+" in cell and _NUMBER.fullmatch(cell):
        raise InputError(f"a spreadsheet has rounded {quoted(cell)}; format that column as text")
    return cell


def are_plain_ids(cells: list[str]) -> bool:
    """Then `identifier` would give each as it is."""
    joined = "".join(cells)
    return (
        "#" not in joined
        and "E+" not in joined
        and max(map(len, cells)) <= _LONGEST_ID
        and _NO_VALUE.isdisjoint(cells)
    )


def label(cell: str) -> str:
    """An id that the row can do without, so a damaged one is only left out."""
    try:
        return identifier(cell)
    except InputError:
        return ""


@lru_cache(maxsize=1 << 15)
def likeness(id_: str) -> str:
    """What is left of an id after a spreadsheet or a typist: 0471, 471.0 and 471 are alike."""
    return word(re.sub(r"[.,]00?$", "", id_)).lstrip("0")


def is_formatted_number(cell: str) -> bool:
    return _FORMATTED_NUMBER.fullmatch(cell) is not None


def is_blank(cell: str) -> bool:
    """For cells that hold neither an id nor a name."""
    return len(cell) < 5 and word(cell) in _NO_VALUE_WORDS


def number(cell: str) -> float | None:
    text = unicodedata.normalize("NFKC", cell)
    return float(text.replace(",", ".")) if len(text) < 40 and _NUMBER.fullmatch(text) else None


@lru_cache(maxsize=256)
def yes_or_no(cell: str) -> bool | None:
    value = number(cell)
    if cell in _TICKS or word(cell) in _YES or value in (1, -1):  # Access writes -1
        return True
    return False if word(cell) in _NO or value == 0 else None


def whole_number(cell: str, most: int) -> int:
    """Takes 3, 3.0, #3 and 1,234."""
    grouped = re.fullmatch(r"[1-9]\d{0,2}([,. ']\d{3})+", cell)
    value = number(re.sub(r"\D", "", cell) if grouped else cell.removeprefix("#"))
    if value is None or not value.is_integer() or not 0 <= value <= most:
        raise InputError(f"{quoted(cell)} is not a whole number from 0 to {most:,}")
    return int(value)


def rank(cell: str) -> int | None:
    """Also takes 3rd."""
    return None if is_blank(cell) else whole_number(_ORDINAL.sub("", cell), 10**9)


def number_text(value: float) -> str:
    """Spreadsheets keep every number as a float, ids included."""
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= _LONGEST_QUOTED else f"{cell[:_LONGEST_QUOTED]}...")
