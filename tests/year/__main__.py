"""python -m tests.year: whole years, seed after seed, until so many faults have been caused."""

import argparse
import logging
import tempfile
from collections import Counter
from pathlib import Path

from tests.year.living import live

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seed", type=int, default=1, help="the first")
parser.add_argument("--faults", type=int, default=10_000)
parser.add_argument("--days", type=int, default=365)
parser.add_argument("--often", type=float, default=1, help="multiplies the chances of the rare faults")
asked = parser.parse_args()
logging.getLogger("extraboard").setLevel(logging.ERROR)

faults, seed = Counter(), asked.seed
while faults.total() < asked.faults:
    with tempfile.TemporaryDirectory() as folder:
        lived = live(Path(folder), seed, asked.days, asked.often)
    print(
        f"seed {seed}: {lived.faults.total():,} faults, {lived.markups} horizons, {lived.trace}", flush=True
    )
    faults, seed = faults + lived.faults, seed + 1
for name, count in [*faults.most_common(), ("in all, and every check held", faults.total())]:
    print(f"{count:8,} {name}")
