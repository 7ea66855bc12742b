from extraboard.domain.lineup import report_of
from tests.support.lineup.depot import TUESDAY, piece, small


def test_a_days_report_has_both_lineups_and_the_figures_of_the_worked_one():
    posted, worked = small(1, piece("A", 6, 10), piece("B", 11, 13, 7), piece("C", 7, 8, 5)).play()
    report = report_of(posted[TUESDAY], worked[TUESDAY])
    assert (report["date"], report["uncovered_hours"], report["cost"]) == ("2026-12-08", 1, 10)
    assert [len(report[name][0]["work"]) for name in ("posted", "worked")] == [1, 2]
    assert report["worked"][0]["work"][1]["assigned_at"] == "2026-12-08T07:00:00-06:00"
