"""`lineup --out`: the file's ending chooses its form."""

from collections.abc import Sequence
from pathlib import Path

from extraboard.domain.errors import InputError
from extraboard.feeds.division import Division
from extraboard.feeds.layouts import LAYOUTS
from extraboard.feeds.tables.cells import word
from extraboard.feeds.tods.assignments import Tods
from extraboard.printouts.lineup_files import lineups_csv, lineups_xlsx
from extraboard.printouts.posting import Posting
from extraboard.printouts.run_dates import run_dates
from extraboard.printouts.wall import wall_page

_ENDINGS = (".html", ".htm", ".csv", ".xlsx", ".txt")


def check_out(out: Path, division: Division) -> None:
    """Before any work is done. A lineup must never take the place of a file that it is made from."""
    if out.suffix.lower() not in _ENDINGS:
        raise InputError(f"--out: give {out.name} a name that ends in .html, .csv, .xlsx or, for TODS, .txt")
    check_place(out, division)


def check_place(out: Path, division: Division) -> None:
    if not out.parent.is_dir():
        raise InputError(f"--out: there is no folder {out.parent}; create it, or name another place")
    target, tods = out.resolve(), division.feeds.schedule.tods
    inputs = {path.resolve() for layout in LAYOUTS.values() for path in division.candidates(layout)}
    would_be_read = target.parent == division.folder.resolve() and word(target.stem) in map(word, LAYOUTS)
    in_schedule = tods and target.parent == division.resolve(tods).resolve() and out.suffix.lower() == ".txt"
    if target in inputs or would_be_read or in_schedule:
        raise InputError(f"--out: the division reads {out} as its own data; name another place")


def write_out(
    out: Path, division: Division, postings: Sequence[Posting], warnings: Sequence[str]
) -> list[str]:
    """Returns what the file cannot say."""
    omissions: list[str] = []
    match out.suffix.lower():
        case ".csv":
            content = lineups_csv(postings, warnings)
        case ".xlsx":
            content = lineups_xlsx(postings, warnings)
        case ".txt":
            mapping = division.feeds.schedule
            schedule = Tods(division.resolve(mapping.tods), mapping) if mapping.tods else None
            content, omissions = run_dates(postings, schedule)
        case _:
            content = wall_page(postings, warnings).encode()
    out.write_bytes(content)
    return [f"{out.name}: {omission}" for omission in omissions]
