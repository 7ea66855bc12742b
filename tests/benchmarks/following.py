"""The peak memory of `run --follow` on a large synthetic file, beside that of `inspect`. It needs Linux.

python -m tests.benchmarks.following [--rows 311000]
"""

import argparse
import re
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import EXTRABOARD, measure
from tests.benchmarks.million_rows import own_form
from tests.support.processes import Site
from tests.support.traffic import scalar

_SETTINGS = 'name = "Synthetic"\ntimezone = "America/Chicago"\nfirst_horizon = 2099-01-04\n'
_DELIVERED = "SELECT count(*) FROM ingest_deliveries WHERE holds = 'absences' AND kind != 'check'"
_UNREAD = "SELECT (SELECT max(position) FROM runtime_outbox) - min(position) FROM runtime_cursors"


def _peak_megabytes(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=311_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)) as site:
        (folder := site.folder / "north").mkdir()
        (folder / "division.toml").write_text(_SETTINGS)
        (folder / "reserves.csv").write_text("id\nR1\n")
        with (file := folder / "absences.csv").open("w") as written:
            header, *lines = own_form(rows)
            lines.sort(key=lambda line: line.split(",")[3])  # by start, as an export is
            written.writelines(f"{line}\n" for line in (header, *lines))
            del lines
        inspected = measure(*EXTRABOARD, "inspect", file, "--division", folder, "--json").megabytes
        print(f"inspect, {rows:,} synthetic rows: {inspected:.0f} MB", flush=True)
        node = site.start("--follow", folder)
        site.wait_for(lambda: " read, " in node.log.read_text(), 1800, 1)

        def report(stage, readings):
            site.wait_for(lambda: scalar(site.engine, _DELIVERED) >= readings, 1800, 1)
            site.wait_for(lambda: scalar(site.engine, _UNREAD) == 0, 1800, 2)
            peak = _peak_megabytes(node.process.pid)
            print(f"--follow, {stage}: {peak:.0f} MB, {peak / inspected:.2f} times as much", flush=True)

        report("once every service has taken them", 1)
        with file.open("a") as written:
            written.write("added,E1,regular,2025-06-01T06:00:00,2025-06-01T14:00:00,2025-06-01T05:00:00,\n")
        report("with a row appended", 2)
        file.write_text(file.read_text().replace("\nA1,E", "\nA1,F", 1))
        report("with a row corrected", 3)


if __name__ == "__main__":
    main()
