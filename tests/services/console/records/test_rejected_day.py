import datetime as dt

import pytest

pytestmark = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)


def test_a_day_whose_rows_were_all_rejected_is_not_a_day_without_absences(clerk):
    rows = [
        f"A{day}{n},{5000 + n},2026-12-{day} 06:00,2026-12-{day} {'later' if day == 15 else '14:00'}"
        for day in range(10, 20)
        for n in range(4)
    ]
    clerk.upload("december.csv", "\n".join(["id,employee,start,end", *rows]).encode())
    assert [clerk.day(dt.date(2026, 12, day))["status"] for day in (14, 15)] == ["known", "unknown"]
