"""The fault test in full: python -m tests.faults"""

import argparse
import itertools
import shutil
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

from extraboard.events.absences import AbsenceReported
from extraboard.live.loops import now
from tests.faults import trial
from tests.faults.story import story
from tests.support import postgres
from tests.support.cluster import cluster

_KILLS_OF_EACH_SERVICE = 7
_OF_EACH_HUNDRED = {
    "kill markup-solver in mid-solve": 1,
    "kill the solver's child in mid-solve": 1,
    "restart Kafka": 1,
    "kill a leading broker": 3,
    "freeze a leading broker": 2,
    "cut every database session": 29,
    "lose the database, and restore": 2,
    "restart PostgreSQL": 8,
    "add a replica": 2,
    "pause a replica past its timeout": 2,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.faults")
    for name, default in {"seed": 1, "faults": 30, "absences": 20_000, "divisions": 5, "horizons": 4}.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"by default {default}")
    asked = parser.parse_args()
    events = story(asked.seed, now(), asked.divisions, asked.horizons, asked.absences)
    absences = {(e.data.division, e.data.id) for e in events if isinstance(e.data, AbsenceReported)}
    folder, say = Path(tempfile.mkdtemp(prefix="extraboard-faults-")), partial(print, flush=True)
    say(f"{len(absences):,} synthetic absences in {len(events):,} events. Logs are in {folder}.")

    def in_proportion(names):
        shares = {name: _OF_EACH_HUNDRED.get(name, _KILLS_OF_EACH_SERVICE) for name in names}
        turns = [(turn / share, name) for name, share in shares.items() for turn in range(share)]
        chosen = list(itertools.islice(itertools.cycle(name for _, name in sorted(turns)), asked.faults))
        say(", ".join(f"{name}: {times}" for name, times in Counter(chosen).items()))
        return chosen

    with cluster() as broker, postgres.server() as server:
        wrong, state = trial.run(folder, broker, server, events, asked.seed, in_proportion, say)
    if wrong:
        sys.exit("\n".join(wrong))
    rows, markups = sum(map(len, state.values())), len(state["solver_markups"])
    say(f"The state is that of a faultless run: {rows:,} rows in {len(state)} tables, {markups} markups.")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
