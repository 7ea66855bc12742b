"""What was wrong with a file that a command has read."""

from typing import TYPE_CHECKING

from extraboard.cli.output import warn

if TYPE_CHECKING:
    from extraboard.feeds.folder import DivisionFolder
    from extraboard.feeds.report import Report

_REJECTIONS_SHOWN = 10


def show_rejections(name: str, read: "Report | DivisionFolder", listed_by: str) -> None:
    """On standard error, so that it is seen with --json too and stays out of a markup that is printed."""
    for row, reason in read.rejected[:_REJECTIONS_SHOWN]:
        warn(f"{name}, line {row}, rejected: {reason}", stderr=True)
    if (more := read.records.rejected - _REJECTIONS_SHOWN) > 0:
        warn(f"{more:,} more rows were rejected; {listed_by} lists them.", stderr=True)
    for warning in read.warnings:
        warn(warning, stderr=True)
