"""`markup --out`: the files that the console offers."""

from pathlib import Path

from extraboard.cli.lineup_out import check_place
from extraboard.domain.errors import InputError
from extraboard.events.markups import Markup, MarkupDrafted, MarkupPublished
from extraboard.feeds.division import Division
from extraboard.feeds.layouts import POSTED_MARKUPS
from extraboard.feeds.tables.cells import word
from extraboard.feeds.tables.header import Layout
from extraboard.services.console import exports
from extraboard.services.console.grid import MarkupGrid


def check_out(
    out: Path,
    division: Division,
    layout: Layout = POSTED_MARKUPS,
    endings: tuple[str, ...] = (".csv", ".xlsx"),
) -> None:
    """Before any work is done. It may become the folder's file of that layout, but never replace one."""
    if out.suffix.lower() not in endings:
        raise InputError(f"--out: give {out.name} a name that ends in {' or '.join(endings)}")
    first_posting = word(out.stem) == word(layout.kind) and not list(division.candidates(layout))
    if not (first_posting and out.parent.is_dir()):
        check_place(out, division)


def write_out(out: Path, markup: Markup) -> None:
    assert isinstance(markup, MarkupPublished | MarkupDrafted)
    grid, name = MarkupGrid(markup), markup.briefing.settings.name
    out.write_bytes(exports.as_csv(grid) if out.suffix.lower() == ".csv" else exports.as_xlsx(grid, name))
