"""The synthetic files that a release is given. Each recording keeps its own copy."""

import datetime as dt
import os
import random

DAY = dt.timedelta(days=1)
FIRST_DAY, HORIZON = dt.date(2025, 12, 7), dt.date(2026, 1, 4)
PATTERNS = ["Sat-Sun", "Sun-Mon", "Mon-Tue", "Tue-Wed", "Wed-Thu", "Thu-Fri", "Fri-Sat"]
WRITTEN = dt.datetime(2026, 1, 1, 19, tzinfo=dt.UTC)

_SETTINGS = """name = "Synthetic {}"
timezone = "America/Los_Angeles"
first_horizon = {}
forecast = {{ totals = 3, shapes = 2 }}
"""
_NORTH = """holidays = [2025-12-25]
unknown_days = [2025-12-10]
call_in.per_day = 1
rules.slots.Sat-Sun = { least = 1, most = 3 }
"""
_SOUTH = """rules.award = "seniority"

[absences]
file = "export.csv"
columns = { date = "Op Day", start = "On", end = "Off" }
only = { Garage = "South" }
planned = { Code = "VAC" }
key = ["Op Day", "Piece"]

[[sources]]
folder = "incoming"
files = "*.csv"
"""
_ABSENCES = "id,employee,role,start,end,declared_at"
_EXPORT = "Garage;Op Day;Badge;Piece;On;Off;Code"


def days(first, last):
    return [first + number * DAY for number in range((last - first).days + 1)]


def write(path, *lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines))
    stamp(path, WRITTEN)


def stamp(path, moment):
    os.utime(path, (moment.timestamp(), moment.timestamp()))


def _pieces(name, first, last):
    """A day's are the same whatever the span, so that a longer file holds the shorter."""
    for day in days(first, last):
        rng = random.Random(f"{name} {day}")
        for number in range(rng.randint(3, 6)):
            start = dt.datetime.combine(day, dt.time(rng.randint(5, 14), rng.choice((0, 15, 40))))
            yield number, start, start + dt.timedelta(minutes=rng.randrange(180, 540, 10)), rng


def _absences(name, first, last):
    yield _ABSENCES
    for number, start, end, rng in _pieces(name, first, last):
        who = f"R{rng.randint(1, 7)},reserve" if number == 5 else f"E{rng.randrange(500)},regular"
        end = start + DAY / 3 if number == 5 else end  # a reserve misses a whole shift
        declared = start - (30 * DAY if number == 4 else DAY / 24)
        yield f"{start:%m%d}-{number},{who},{start},{end},{declared}"
        if number == 3:  # a revision
            yield f"{start:%m%d}-{number},{who},{start},{end - DAY / 24},{declared + DAY / 48}"


def _nameless(name, first, last):
    """Without ids or employees, so that a row taken twice would count twice. Two are alike."""
    rows = [f"{start},{end}" for number, start, end, _ in _pieces(name, first, last) if number < 2]
    return ["start,end", rows[0], *rows]


def _export(first, last):
    yield _EXPORT
    for number, start, end, rng in _pieces("south", first, last):
        garage, code = "Other" if number == 5 else "South", "VAC" if number == 4 else "SICK"
        badge = rng.randrange(4000, 4500) if number else ""
        yield f"{garage};{start:%Y-%m-%d};{badge};P{number};{start:%H%M};{end:%H%M};{code}"


def _reserves(name, board=7):
    rng = random.Random(name)
    yield "id,name,seniority,current_pattern," + ",".join(f"choice_{place}" for place in range(1, 8))
    for number in range(1, board + 1):
        choices = ",".join(rng.sample(PATTERNS, 7))
        yield f"R{number},Reserve {number},{number},{PATTERNS[number % 7]},{choices}"


def _division(folder, first_horizon, settings=""):
    write(folder / "division.toml", _SETTINGS.format(folder.name, first_horizon) + settings)
    write(folder / "reserves.csv", *_reserves(folder.name))
    if first_horizon == FIRST_DAY:  # with these, the history is scored, and so can be seen
        starts = (FIRST_DAY, FIRST_DAY + 14 * DAY)
        rows = (f"{start},R{number},{PATTERNS[number % 7]}" for start in starts for number in range(1, 8))
        write(folder / "posted_markups.csv", "horizon_start,id,pattern", *rows)


def write_live(root):
    """North is imported and south followed. The files in `later` are sent as the story goes on."""
    eve, north, south, later = dt.date(2025, 12, 31), root / "north", root / "south", root / "later"
    _division(north, FIRST_DAY, _NORTH)
    write(north / "absences.csv", *_absences("north", FIRST_DAY, eve))
    write(north / "open_duties.csv", "date,duties", "2026-01-06,1", "2026-01-13,2")
    write(north / "cancellations.csv", "date,duration", "2025-12-22,2:30", "2025-12-23,1:00")
    _division(south, FIRST_DAY, _SOUTH)
    write(south / "export.csv", *_export(FIRST_DAY, eve))
    (south / "incoming").mkdir()

    week = eve + DAY, eve + 7 * DAY
    write(later / "week.csv", *_absences("north", *week))
    write(later / "upload.csv", *_nameless("upload", *week))
    write(later / "unread.csv", *_nameless("unread", HORIZON, week[1]))
    write(later / "next-week.csv", *_absences("north", eve + 8 * DAY, eve + 14 * DAY))
    write(later / "roster.csv", *_reserves("north", 8))
    snapshot = list(_export(*week))
    for number in range(3):  # each has lost one more row, of 5 January and then of the 6th
        lost = [f"2026-01-0{day};" for day in (5, 6)[:number]]
        kept = [row for row in snapshot if ";P1;" not in row or not any(day in row for day in lost)]
        write(later / f"snapshot-{number + 1}.csv", *kept)
    write(later / "empty.csv", _EXPORT)


def write_replayed(root):
    """West, and its absences a week later."""
    since = HORIZON - 35 * DAY
    _division(root / "west", HORIZON)
    write(root / "west/absences.csv", *_absences("west", since, dt.date(2026, 1, 18)))
    write(root / "grown.csv", *_absences("west", since, dt.date(2026, 1, 25)))
