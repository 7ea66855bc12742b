"""Lineups as one HTML file that needs nothing else. Each day prints on a landscape sheet of its own."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from extraboard.printouts.posting import Posting, without_work
from extraboard.printouts.timeline import Timeline


def wall_page(postings: Sequence[Posting], warnings: Sequence[str] = ()) -> str:
    """`warnings` hold for all the days."""
    pages = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return pages.get_template("wall.html").render(
        timelines=[Timeline.of(posting) for posting in postings], warnings=warnings, without_work=without_work
    )
