"""Reads a list of reserves' email addresses, as it is typed or pasted from a spreadsheet."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from pydantic import TypeAdapter, ValidationError

from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.services.console.accounts.directory import Email

_MOST_PROBLEMS = 10
_LONGEST_HEADING = 10
_SEPARATORS = "\t,;"


def blank_list(reserves: Iterable[Reserve]) -> str:
    """To be filled in. The name is only for the eye."""
    names = ((each.id, " ".join(re.sub(r"[@,;]", " ", each.name).split())) for each in reserves)
    return "".join(f"{id_}, {f'{name}, ' if name else ''}\n" for id_, name in names)


def read_addresses(text: str, ids: Collection[str]) -> dict[str, str]:
    """By reserve. A line begins with the id, and has the address anywhere after it. Any fault refuses all."""
    found: dict[str, str] = {}
    problems = []
    lines = [(n, line) for n, line in enumerate(text.lstrip("\ufeff").splitlines(), 1) if line.strip()]
    for number, line in lines[_heading_length([line for _, line in lines], ids) :]:
        try:
            if "@" not in line and line.rstrip(" ").removesuffix('""').endswith(tuple(_SEPARATORS)):
                continue  # left blank
            id_, rest = _reserve_in(line.strip(), ids)
            address = _address_in(rest)
            if found.get(id_, address) != address:
                raise InputError(f"{id_} has another address further up")
            if other := next(
                (k for k, v in found.items() if k != id_ and v.lower() == address.lower()), None
            ):
                raise InputError(f"that is {other}'s address too. If they share it, set it under Accounts")
            found[id_] = address
        except InputError as problem:
            problems.append(f"Line {number}: {problem}.")
            if len(problems) == _MOST_PROBLEMS:
                break
    if problems:
        raise InputError(" ".join([*problems, "Nothing was saved."]))
    return found


def _heading_length(lines: Sequence[str], ids: Collection[str]) -> int:
    """In lines, with any title above it. It never takes in a reserve's line."""
    for length, line in enumerate(lines[:_LONGEST_HEADING], 1):
        with suppress(InputError):
            _reserve_in(line.strip(), ids)
            break
        if "@" in line:
            break
        if "mail" in line.lower():
            return length
    return 0


def _reserve_in(line: str, ids: Collection[str]) -> tuple[str, str]:
    """And the rest of the line. An id may hold a separator, and a spreadsheet drops its leading zeros."""
    ends = [each.start() for each in re.finditer(rf"[{_SEPARATORS}\s]|$", line[:210])]
    for end in reversed(ends):
        if (given := line[:end].strip('"')) in ids:
            return given, line[end:]
    given = line[: ends[0]].strip('"')
    alike = [each for each in ids if each.lstrip("0") == given.lstrip("0")]
    if not given or len(alike) != 1:
        raise InputError(f"it must begin with an id on the roster, which {given[:40]!r} is not")
    return alike[0], line[ends[0] :]


def _address_in(text: str) -> str:
    """Without the brackets, quotes or "mailto:" that a mail program puts around it."""
    parts = (each.strip("'\u2018\u2019.") for each in re.split(r'[\s,;:<>()\[\]"“”]+', text))
    words = {each for each in parts if "@" in each[1:]}
    if len(words) == 1:
        try:
            return TypeAdapter[str](Email).validate_python(words.pop())
        except ValidationError:
            pass
    raise InputError("give one address after the id, such as ann@example.org")
