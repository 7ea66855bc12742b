"""Real input. The rows are cancelled tram-train trips around Karlsruhe, standing in for absences.

Maximilian Liesegang collected them from KVV's service notices (MIT licence). The board is synthetic.
"""

import datetime as dt

import pytest

from tests.support.commands import extraboard
from tests.support.kvv import TRIPS, kept_trips

pytestmark = pytest.mark.skipif(not TRIPS.exists(), reason="needs the KVV data beside the checkout")


@pytest.mark.slow
def test_nine_months_of_cancelled_trips_give_a_scored_markup_every_two_weeks(tmp_path):
    trips = [(start, length) for _, start, length in kept_trips()]
    assert (len(trips), sum(length.seconds for _, length in trips)) == (2089, 107_844 * 60)
    (tmp_path / "division.toml").write_text(
        'name = "KVV cancelled trips"\ntimezone = "Europe/Berlin"\nfirst_horizon = 2026-01-04'
    )
    (tmp_path / "reserves.csv").write_text("id,choice_1\n" + "".join(f"R{n},Sat-Sun\n" for n in range(6)))
    (tmp_path / "absences.csv").write_text(
        "start,end\n" + "".join(f"{at},{at + length}\n" for at, length in trips)
    )

    result = extraboard("replay", tmp_path, "--json").json
    markups, first = result["markups"], dt.datetime(2026, 1, 4, 3)
    assert result["records"]["accepted"] == 2089
    assert [m["horizon_start"] for m in markups] == [
        str(first.date() + dt.timedelta(14 * n)) for n in range(16)
    ]
    for number, markup in enumerate(markups):
        opens, closes = (first + dt.timedelta(14 * n) for n in (number, number + 1))
        seconds = sum(
            max((min(at + length, closes) - max(at, opens)).total_seconds(), 0) for at, length in trips
        )
        assert markup["realized"]["open_hours"] == pytest.approx(seconds / 3600)
        assert markup["expected"]["cancelled_hours"] > 0
        assert 0 <= markup["realized"]["cancelled_hours"] <= markup["realized"]["open_hours"] + 7
        assert len(markup["assignment"]) == 6
