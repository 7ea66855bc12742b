from collections import Counter

from tests.support.lineup.depot import holder, piece, small


def test_overtime_and_early_reports_are_shared_out_over_some_weeks():
    runs = {"early": (4, 12), "long": (8, 18), "plain": (8, 16), "other": (9, 17)}
    days = range(20)
    rows = [piece(f"{name}{d}", 24 * d + a, 24 * d + b) for d in days for name, (a, b) in runs.items()]
    sheets = [sheet for _, sheet in sorted(small(4, *rows, days=len(days)).play()[1].items())]
    for name in ("early", "long"):
        turns = Counter(holder(sheets[day], f"{name}{day}") for day in days)
        assert len(turns) == 4
        assert max(turns.values()) - min(turns.values()) <= 3
