"""From `extraboard demo` to its desk, twice on one port. The target is 15 s on an idle machine.

Beside it, `extraboard run` starts with an empty store, which is the least that any live start costs.

python -m tests.benchmarks.demo [--history]
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

from tests.support.processes import Node, Site


def cpu_seconds(node):
    """Of the process alone, so on Linux only."""
    fields = Path(f"/proc/{node.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def time_to(node, page):
    started = time.monotonic()
    node.start().wait_until_ready().get(page).raise_for_status()
    return time.monotonic() - started, cpu_seconds(node)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--history", action="store_true", help="also wait for the second division")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
        site.nodes = [empty := Node(site, ())]
        seconds, least = time_to(empty, "/")
        empty.terminate()
        print(f"an empty system: {seconds:.1f} s, {least:.1f} s of CPU")
        site.nodes = [demo := Node(site, (), "demo")]
        for attempt in ("first", "second"):
            seconds, cpu = time_to(demo, "/desk?division=hillside")
            print(f"the {attempt} demo: {seconds:.1f} s, {cpu:.1f} s of CPU, {cpu / least:.1f} times that")
            if options.history and attempt == "second":
                started = time.monotonic()
                site.wait_for(lambda: demo.get("/desk?division=central").is_success, 3600, 2)
                print(f"its history: {time.monotonic() - started:.0f} s later")
            assert demo.terminate() == 0


if __name__ == "__main__":
    main()
