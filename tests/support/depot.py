"""Division folders small enough to work out by hand. Their days off are posted, so nothing is solved."""

import datetime as dt

from extraboard.domain.calendar import DAY
from tests.support.commands import extraboard

SUNDAY = dt.date(2025, 10, 26)
"""Its horizon holds the night on which New York's clocks go back."""
HEADER = "id,employee,role,run,start,end,declared_at,status"
MONDAY, TUESDAY = "2025-10-27", "2025-10-28"


def depot(folder, absences=(), reserves=("R1", "R2"), settings="", sunday=SUNDAY, **files):
    """Everyone is off on Thursdays and Fridays."""
    folder.mkdir(exist_ok=True)
    (folder / "division.toml").write_text(
        f'name = "Depot"\ntimezone = "America/New_York"\nfirst_horizon = {sunday}\n'
        f'absences.withdrawn = {{ status = "void" }}\n{settings}\n'
    )
    posted = [f"{sunday + weeks * 7 * DAY},{id_},Thu-Fri" for weeks in (0, 2) for id_ in reserves]
    tables = {
        "reserves": ["id,seniority", *(f"{id_},{rank}" for rank, id_ in enumerate(reserves, 1))],
        "posted_markups": ["horizon_start,id,pattern", *posted],
        "absences": [HEADER, *absences],
    }
    for name, lines in (tables | files).items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder


def piece(id_, start="06:00", end="14:00", day=MONDAY, declared="2025-10-26T09:00", **more):
    cells = {"employee": f"E{id_}", "role": "regular", "run": f"run-{id_}", "status": ""} | more
    who = ",".join(cells[name] for name in ("employee", "role", "run"))
    start, end = (at if "T" in at else f"{day}T{at}" for at in (start, end))
    return f"{id_},{who},{start},{end},{declared},{cells['status']}"


def lineups(folder, first=MONDAY, last=None, *more):
    return extraboard("lineup", folder, "--for", first, "--through", last or first, "--json", *more).json[
        "lineups"
    ]


def holders(shifts):
    return {work["absence"]: shift["reserve"] for shift in shifts for work in shift["work"]}
