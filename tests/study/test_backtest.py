import datetime as dt
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

from extraboard.cli.folders import read_folder
from extraboard.study import charts
from extraboard.study.backtest import run_backtest
from extraboard.study.logbook import Logbook
from extraboard.study.playback import play
from extraboard.study.policies import PolicyRun
from tests.support.commands import extraboard, small_division
from tests.support.kvv import TRIPS, write_kvv_division


def backtest(folder, *options, jobs=1):
    return extraboard("backtest", folder, "--out", folder / "report.html", "--jobs", jobs, *options)


def keep_lines(file, wanted):
    header, *lines = file.read_text().splitlines()
    file.write_text("\n".join([header, *filter(wanted, lines)]) + "\n")


@pytest.fixture
def folder(tmp_path):
    return small_division(tmp_path / "north", settings='lineup.method = "none"')


@pytest.mark.slow
def test_playback_draws_up_and_scores_the_markups_that_replay_does(folder):
    logbook = Logbook.of_folder(read_folder(folder))
    played = play(PolicyRun("extraboard", logbook.settings, logbook.roster, logbook.episodes(26)))
    markups = extraboard("replay", folder, "--json").json["markups"]
    assert len(markups) == 2
    for horizon, markup in zip(played, markups, strict=True):
        assert (str(horizon.start), horizon.schedule.assignment) == (
            markup["horizon_start"],
            markup["assignment"],
        )
        assert horizon.schedule.expected.cancelled_hours == pytest.approx(
            markup["expected"]["cancelled_hours"]
        )
        assert horizon.realized.cancelled_hours == markup["realized"]["cancelled_hours"]
        assert horizon.realized.open_hours == pytest.approx(markup["realized"]["open_hours"], abs=0.01)
        assert len(horizon.days) == markup["realized"]["days_scored"]


@pytest.mark.slow
def test_totals_add_up_and_do_not_depend_on_the_number_of_processes(folder):
    result = backtest(folder, "--json").json
    assert backtest(folder, "--json", jobs=2).json == result
    assert (result["first_day"], result["last_day"], result["days_scored"]) == (
        "2026-01-04",
        "2026-01-28",
        25,
    )
    assert list(result["forecasts"]) == ["calibrated", "paper"]
    assert backtest(folder, "--json", "--forecast-only").json["forecasts"] == result["forecasts"]
    assert list(result["policies"]) == ["extraboard", "paper", "practice"]
    for policy, summary in result["policies"].items():
        for figure in ("cost", "cancelled_hours"):
            assert summary[figure] == pytest.approx(sum(each[policy][figure] for each in result["horizons"]))
    assert "tell skill from luck" in result["warnings"][0]


@pytest.mark.slow
def test_later_absences_do_not_change_an_earlier_horizon(folder):
    whole = backtest(folder, "--json").json["horizons"]
    keep_lines(folder / "absences.csv", lambda line: line.split(",")[3] < "2026-01-20")
    cut = backtest(folder, "--json").json["horizons"]
    assert cut[0] == whole[0]
    assert cut[1]["days_scored"] == 2


@pytest.mark.slow
def test_the_report_stands_alone_and_keeps_a_name_as_text(folder):
    toml = folder / "division.toml"
    toml.write_text(toml.read_text().replace("Synthetic division", "<b>Süd</b> & co"))
    result = backtest(folder, "--horizons", 1)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>Süd</b> & co" in result.out
    assert "<h1>&lt;b&gt;Süd&lt;/b&gt; &amp; co</h1>" in page
    assert page.count("<svg") == 5
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'(?:href|src)="([^"]*)"', page))
    cancelled = re.search(r"would have cancelled \d+ hours", result.out).group()
    assert cancelled in page


@pytest.mark.slow
def test_the_report_has_the_reader_s_cautions_and_quotes_no_absence(folder):
    header, *lines = (folder / "absences.csv").read_text().splitlines()
    spoiled = ",".join(
        "flu" if name == "start" else cell
        for name, cell in zip(header.split(","), lines[0].split(","), strict=True)
    )
    (folder / "absences.csv").write_text("\n".join([header, spoiled, *lines[1:]]) + "\n")
    (folder / "open_duties.csv").write_text("date,duties\n2026-01-05,1\n2026-01-06,<b>\n")
    assert "'flu'" in backtest(folder, "--horizons", 1).err
    warnings = " ".join(
        re.findall(r'<p class="warning">(.*?)</p>', (folder / "report.html").read_text("utf-8"))
    )
    assert "1 rejected row of absences (line 2)" in warnings and "flu" not in warnings
    assert "open_duties.csv, line 3, rejected" in warnings and "&lt;b&gt;" in warnings


@pytest.mark.slow
def test_without_reserves_all_the_work_is_cancelled(folder):
    (folder / "reserves.csv").write_text("id\n")
    result = backtest(folder, "--horizons", 1, "--json").json
    hours = {policy["cancelled_hours"] for policy in result["policies"].values()}
    assert len(hours) == 1
    assert hours.pop() > result["forecasts"]["calibrated"]["realized_open_hours"]
    assert any("List them in reserves.csv" in warning for warning in result["warnings"])


def test_a_folder_whose_absences_were_all_known_has_no_forecast_error(folder):
    days = [dt.date(2025, 11, 30) + dt.timedelta(days) for days in range(40)]
    rows = "".join(f"{day} 06:00,{day} 14:00,yes\n" for day in days)
    (folder / "absences.csv").write_text(f"start,end,planned\n{rows}")
    result = backtest(folder, "--json").json
    assert result["forecasts"]["calibrated"]["crps"] == 0
    assert result["policies"]["extraboard"]["cancelled_hours"] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        "horizon_weeks = 1\nperiod_minutes = 30",
        'rules.award = "seniority"\ncall_in.per_day = 1\nholidays = [2026-01-19]',
        'patterns = ["Sat-Sun", "Sun-Mon", "Mon-Tue", "Tue-Wed", "Wed-Thu", "Thu-Fri", "Fri-Sat", "Fri-Sun"]',
    ],
)
def test_other_settings(tmp_path, settings):
    folder = small_division(tmp_path / "north", board=4, last_day=dt.date(2026, 1, 4), settings=settings)
    result = backtest(folder, "--json").json
    assert result["days_scored"] == 1
    assert all(policy["preference_score"] >= 1 for policy in result["policies"].values())
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert ("Call-ins" in page) == ("call_in" in settings)
    assert ("picks by seniority and our markups do not" in page) == ("seniority" not in settings)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["none", "rotation"])
def test_days_without_data_are_told_of_and_are_in_no_line_or_band(tmp_path, method):
    settings = f'lineup.method = "{method}"\nunknown_days = [2026-01-05, 2026-01-06]'
    folder = small_division(tmp_path / "north", board=4, last_day=dt.date(2026, 1, 8), settings=settings)
    result = run_backtest(Logbook.of_folder(read_folder(folder)), 1, jobs=1)
    assert "The totals leave out 2 days without data." in result.warnings
    charts.cancelled_so_far(result, axes := Figure().add_subplot())
    assert np.isnan(axes.lines[0].get_ydata()).tolist() == [False, True, True, False, False]

    (horizon,) = result.policies["extraboard"]
    days = horizon.schedule.expectation.days[:5]
    means = [day.uncovered.hours if day.uncovered else day.measures.cancelled_hours for day in days]
    band, counted = days[-1].uncovered_to_date or days[-1].cancelled_hours_to_date, means[0] + sum(means[3:])
    charts.expected_and_realized(result, axes := Figure().add_subplot())
    (bar,) = axes.patches
    assert bar.get_y() + bar.get_height() == pytest.approx(band.high * counted / sum(means))
    assert horizon.likely_lost[0] == pytest.approx(counted) != sum(means)


def test_too_short_a_history_gives_no_result_and_no_report(tmp_path):
    folder = small_division(tmp_path / "north", last_day=dt.date(2025, 12, 20))
    result = backtest(folder)
    assert (result.code, result.out) == (1, "")
    assert "21 days of absences" in result.err
    assert not (folder / "report.html").exists()


@pytest.mark.parametrize("out", ["absences.csv", "nowhere/report.html"])
def test_a_bad_place_for_the_report_is_refused(folder, out):
    before = (folder / "absences.csv").read_bytes()
    result = extraboard("backtest", folder, "--out", folder / out)
    assert result.code == 2
    assert "--out" in result.err
    assert (folder / "absences.csv").read_bytes() == before


def test_a_band_that_misses_too_often_is_reported(folder):
    """Absences that treble after each cutoff."""
    first = dt.date(2025, 11, 23)
    days = [first + dt.timedelta(n) for n in range(98) for _ in range(3 ** max(n // 14 - 2, 0))]
    rows = "".join(f"{n},{day} 06:00,{day} 14:00,{day} 05:00\n" for n, day in enumerate(days))
    (folder / "absences.csv").write_text(f"id,start,end,declared_at\n{rows}")
    result = backtest(folder, "--forecast-only", "--json").json
    assert result["forecasts"]["calibrated"]["horizons_in_band"] == 0
    assert any("only 0 of 4 horizons" in warning for warning in result["warnings"])


@pytest.mark.slow
@pytest.mark.skipif(not TRIPS.exists(), reason="needs the KVV data beside the checkout")
def test_the_band_learns_that_karlsruhes_cancelled_trips_come_in_bursts(tmp_path):
    result = backtest(write_kvv_division(tmp_path / "kvv"), "--forecast-only", "--json").json
    assert result["forecasts"]["calibrated"]["horizons_in_band"] >= 0.65
    assert result["warnings"] == []


def test_the_forecasts_alone_need_no_reserves_and_write_no_report(folder):
    keep_lines(folder / "reserves.csv", lambda line: False)
    result = backtest(folder, "--forecast-only", "--json").json
    assert list(result) == ["forecasts", "warnings"]
    assert result["forecasts"]["calibrated"]["crps"] > 0
    assert not (folder / "report.html").exists()
