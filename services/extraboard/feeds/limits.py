"""How much a file may hold. Past these, it is refused before it can fill the memory."""

MEGABYTE = 1_000_000

MOST_BYTES = 1000 * MEGABYTE
MOST_ROWS = 2_000_000
MOST_COLUMNS = 1000
LONGEST_ROW = MEGABYTE
"""Characters in one line, or one JSON record."""
DEEPEST_NESTING = 20
MOST_WORKBOOK_BYTES = 300 * MEGABYTE
"""Unzipped."""
MOST_SHEET_CELLS = 10_000_000
MOST_ABSENCE_DAYS = 4_000_000
"""Each absence counts once for each day that it lasts, since that is the work it makes."""
LONGEST_LEAVE_DAYS = 5 * 366
"""For an absence that is read day by day."""
MOST_SETTINGS_BYTES = MEGABYTE
MOST_SNAPSHOT_BYTES = 200 * MEGABYTE
"""A live source's snapshot is held in memory, so that it cannot change while it is read."""
