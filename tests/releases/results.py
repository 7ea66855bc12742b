"""The commands whose JSON is recorded, run on the folder `west`."""

from tests.support.problems import INSTANCES

MODELS = ("operational", "paper")

BY_VALUE = {
    "replay": ("replay", "west"),
    "markup": ("markup", "west", "--for", "2026-01-04"),
    "inspect": ("inspect", "west/absences.csv", "--division", "west"),
    "import": ("import", "west"),
}
BY_FIELD = {
    "solve": ("solve", INSTANCES / "small-1.json"),
    "why-not": ("why-not", "west", "R7", "Sat-Sun", "--for", "2026-01-04"),
    "backtest": ("backtest", "west", "--jobs", "1"),
    "board-size": ("board-size", "west", "--jobs", "1"),
}
