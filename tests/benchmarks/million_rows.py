"""Times `extraboard inspect` on large synthetic exports, beside a release or a bare pass of the csv module.

python -m tests.benchmarks.million_rows [RELEASE] [--rows 1000000]

RELEASE is a checkout with its own .venv. Both must then print the same JSON.
"""

import argparse
import csv
import datetime as dt
import json
import random
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import EXTRABOARD, measure

_FIRST_DAY = dt.datetime(2022, 1, 2)
_DAYS, _EMPLOYEES = 1400, 20_000


def _absences(count):
    draw = random.Random(1)
    for _ in range(count):
        start = _FIRST_DAY + dt.timedelta(days=draw.randrange(_DAYS), minutes=draw.randrange(240, 1380))
        end = start + dt.timedelta(minutes=draw.randrange(60, 560))
        yield draw.randrange(_EMPLOYEES), start, end, start - dt.timedelta(minutes=draw.randrange(30_000))


def own_form(count):
    yield "id,employee,role,start,end,declared_at,planned"
    for number, (employee, start, end, declared) in enumerate(_absences(count)):
        yield f"A{number},E{employee},regular,{start.isoformat()},{end.isoformat()},{declared.isoformat()},"


def _dispatch_export(count):
    yield "Badge;Date;Sign on;Sign off;Reported;Cause"
    for employee, start, end, declared in _absences(count):
        yield f"{employee};{start:%m/%d/%Y;%H%M};{end:%H%M};{declared:%m/%d/%Y %I:%M %p};sick"


def _untidy_export(count):
    """Quoted, with offsets. One row in ten is a reserve's, and one in 2,000 cannot be read."""
    yield '"id","employee","role","run","start","end","declared_at"'
    for number, (employee, start, end, declared) in enumerate(_absences(count)):
        who = (
            (f"R{employee % 500}", "reserve", "")
            if number % 10 == 0
            else (employee, "regular", employee % 900)
        )
        ends = (
            f"{start + dt.timedelta(hours=8) if number % 10 == 0 else end}-06:00" if number % 2000 else "tbc"
        )
        yield ",".join(f'"{cell}"' for cell in (number, *who, f"{start}-06:00", ends, f"{declared}-06:00"))


_FORMS = {
    "own columns": (own_form, ","),
    "dispatch export": (_dispatch_export, ";"),
    "untidy export": (_untidy_export, ","),
}


def _inspect(command, path, rows):
    run = measure(*command, "inspect", path, "--timezone", "America/Chicago", "--json")
    records = json.loads(run.output)["records"]
    assert records["read"] == rows and records["accepted"] > 0.999 * rows, records
    return run


def _bare_pass(path, separator):
    started = time.process_time()
    with path.open(newline="") as file:
        sum(1 for _ in csv.DictReader(file, delimiter=separator))
    return time.process_time() - started


def _show(name, run, bare):
    figures = f"{run.seconds:8.1f}{run.cpu_seconds:8.1f}{run.megabytes:9.0f}{run.cpu_seconds / bare:11.1f}"
    print(f"{name:18}{figures}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, nargs="?")
    parser.add_argument("--rows", type=int, default=1_000_000)
    arguments = parser.parse_args()
    print(f"{arguments.rows:,} synthetic rows")
    print(f"{'Form':18}{'Wall s':>8}{'CPU s':>8}{'Peak MB':>9}  CPU / csv")
    for name, (lines, separator) in _FORMS.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "absences.csv")
            with path.open("w") as file:
                file.writelines(f"{line}\n" for line in lines(arguments.rows))
            _inspect(EXTRABOARD, path, arguments.rows)  # on a virtual machine, untouched memory is slow
            bare, now = _bare_pass(path, separator), _inspect(EXTRABOARD, path, arguments.rows)
            _show(name, now, bare)
            if arguments.release:
                then = _inspect([arguments.release / ".venv/bin/extraboard"], path, arguments.rows)
                _show("  the release", then, bare)
                wall, cpu, memory = (new / old for new, old in zip(now[:3], then[:3], strict=True))
                print(f"{'  ratio':18}{wall:8.2f}{cpu:8.2f}{memory:9.2f}")
                assert json.loads(now.output) == json.loads(then.output), "the results differ"


if __name__ == "__main__":
    main()
