"""Most payroll exports end today, and hold none of the leave that is already approved."""

from statistics import fmean

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.roster import Reserve
from extraboard.events.scenarios import Attendance, DayAhead, ScenariosPublished
from extraboard.events.shapes import Marker, ShapeUpdated
from extraboard.services.markup_solver.brief import brief
from extraboard.services.scenarios.scenario_set import scenario_set
from extraboard.study.world import write_division
from tests.support.commands import extraboard
from tests.support.histories import (
    CUTOFF,
    HORIZON,
    SUNDAY,
    dates_to_cutoff,
    forecast_of,
    mean_runs,
    past_day,
    settings,
    world,
)

MISSING = "Leave ahead seems to be missing"


def forecast_with(listed_days, past_days=200):
    """Also gives the known duties that earlier horizons had on the days left off the record."""
    history = world(past_days=past_days).history
    true = {day.date: day.known_duties for day in history[-14:]}
    listed = {date: count * (date < SUNDAY + listed_days * DAY) for date, count in true.items()}
    earlier = [day.known_duties for day in history[:-18] if (day.date - SUNDAY).days % 14 >= listed_days]
    return forecast_of(history, known_duties=listed), fmean(earlier or [0]) * (14 - listed_days)


def unlisted(forecast):
    return sum(day.unlisted_duties for day in forecast.days)


@pytest.mark.parametrize("past_days", [35, 200])
@pytest.mark.parametrize("listed_days", [0, 4])
def test_the_usual_work_is_expected_with_a_warning(listed_days, past_days):
    (whole, _), (cut, left_off) = (forecast_with(days, past_days) for days in (14, listed_days))
    assert (unlisted(whole), whole.warnings) == (0, ())
    assert mean_runs(cut).sum() == pytest.approx(mean_runs(whole).sum(), rel=0.05)
    assert unlisted(cut) == pytest.approx(left_off, rel=0.15)
    assert MISSING in cut.warnings[0]


@pytest.mark.parametrize(
    ("listed", "own_leave", "rate"),
    [(5, (), 0), (0, (), 1 / 4), (0, ("A",), 0)],
    ids=["leave is on record", "it is missing", "only the regular operators' is"],
)
def test_reserves_leave_that_is_missing_counts_as_absence(listed, own_leave, rate):
    history = [past_day(day, 5, known_duties=5) for day in dates_to_cutoff(100)]
    forecast = forecast_of(history, known_duties=dict.fromkeys(HORIZON, listed))
    scenarios = ScenariosPublished(
        division="d",
        as_of=CUTOFF,
        period_minutes=forecast.period_minutes,
        days=[DayAhead(date=date, known_duties=listed, reserves_away=own_leave) for date in HORIZON],
        forecast=forecast,
        attendance=[Attendance(date=date, on_leave=["B"]) for date in dates_to_cutoff(28)],
    )
    briefing = brief("d", SUNDAY, settings(), [Reserve(id=id_) for id_ in "ABCD"], scenarios, [])
    assert briefing.absence.mean == pytest.approx([rate] * 7)


@pytest.mark.parametrize("every", [10, 1000])
def test_a_division_with_little_or_no_leave_is_not_warned(every):
    history = [past_day(day, 5, known_duties=not day.toordinal() % every) for day in dates_to_cutoff(200)]
    assert forecast_of(history, known_duties=dict.fromkeys(HORIZON, 0)).warnings == ()


@pytest.mark.parametrize(
    ("past", "ahead", "added"),
    [
        pytest.param((25, 20), (20, 20), 5, id="vacancies ahead do not hide missing leave"),
        pytest.param((25, 20), (5, 0), 0, id="filled vacancies are not missing leave"),
        pytest.param((25, None), (25, 20), 0, id="the first release did not tell them apart"),
    ],
)
def test_vacancies_are_not_leave(past, ahead, added):
    def shape(day, duties, vacancies):
        minutes = past_day(day, 10 * (day <= CUTOFF)).minutes.tolist()
        return ShapeUpdated(division="d", date=day, minutes=minutes, known_duties=duties, vacancies=vacancies)

    dates = dates_to_cutoff(100)
    shapes = {day: shape(day, *past) for day in dates} | {day: shape(day, *ahead) for day in HORIZON}
    marker = Marker(division="d", revision=0, settings=settings(), known_days=[(dates[0], CUTOFF)])
    assert unlisted(scenario_set(marker, shapes, CUTOFF, HORIZON).forecast) == pytest.approx(
        14 * added, abs=1
    )


@pytest.mark.slow
def test_a_markup_from_an_export_that_ends_today_plans_for_the_usual_work(tmp_path):
    division = world(board=20, past_days=120)
    write_division(tmp_path, division, division.settings.calendar.cutoff(SUNDAY))
    whole = extraboard("markup", tmp_path, "--for", SUNDAY, "--json").json
    header, *rows = (tmp_path / "absences.csv").read_text().splitlines()
    ended = [row for row in rows if row.split(",")[3][:10] <= str(CUTOFF)]
    (tmp_path / "absences.csv").write_text("\n".join([header, *ended]))
    cut = extraboard("markup", tmp_path, "--for", SUNDAY, "--json").json
    assert [MISSING in " ".join(each["warnings"]) for each in (whole, cut)] == [False, True]
    assert cut["expected"]["open_hours"] == pytest.approx(whole["expected"]["open_hours"], rel=0.07)
    assert cut["expected"]["known_duties"] == pytest.approx(whole["expected"]["known_duties"], rel=0.3)
