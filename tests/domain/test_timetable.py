import datetime as dt
import tomllib

import pytest
from pydantic import ValidationError

from extraboard.domain.errors import describe
from extraboard.domain.settings import Settings

SUN, MON, THU, FRI, SAT = 0, 1, 4, 5, 6


def settings(text):
    required = {"name": "Test", "timezone": "UTC", "first_horizon": "2026-01-04"}
    return Settings.model_validate(required | tomllib.loads(text), extra="forbid")


def on(made, day):
    return made.service_on(dt.date.fromisoformat(day))


def test_a_date_runs_as_any_weekday_and_sign_ups_multiply():
    made = settings("""service = [
        {from = 2027-06-06, scale = 0.5}, {date = 2026-11-27, runs_as = "saturday"},
        {from = 2027-01-03, scale = 1.08}, {date = 2027-01-04, scale = 0}, {date = 2027-01-11, scale = 2}]""")
    assert on(made, "2026-11-26") == (THU, 1, False)
    assert on(made, "2026-11-27") == (SAT, 1, True)
    assert on(made, "2027-01-02") == (SAT, 1, False)
    assert on(made, "2027-01-03") == (SUN, 1.08, False)
    assert on(made, "2027-01-04") == (MON, 0, True)
    assert on(made, "2027-01-11") == (MON, 2.16, True)
    assert on(made, "2027-06-06") == (SUN, 0.54, False)
    assert '"from":"2027-06-06"' in made.model_dump_json()
    assert Settings.model_validate_json(made.model_dump_json()) == made


def test_a_countrys_holidays_give_way_to_the_divisions_own():
    made = settings("""holidays = [2026-12-25]
        service = [{date = 2026-01-19, runs_as = "Mon"},
                   {country = "us", runs_as = "Sat", except = ["veterans day"]}]""")
    assert on(made, "2026-11-26") == (SAT, 1, True)
    assert on(made, "2026-07-03") == (SAT, 1, True)  # observed
    assert on(made, "2027-07-04") == (SUN, 1, False)
    assert on(made, "2026-12-25") == (SUN, 1, True)
    assert on(made, "2026-01-19") == (MON, 1, False)
    assert on(made, "2028-11-10") == (FRI, 1, False)  # Veterans Day, observed


def test_a_part_of_a_country_has_its_own_whatever_the_machines_language(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "de")
    made = settings('service = [{country = "DE-BW", except = ["Epiphany"]}]')
    assert [on(made, day).holiday for day in ("2026-06-04", "2026-01-06")] == [True, False]
    assert not on(settings('service = [{country = "DE"}]'), "2026-06-04").holiday


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ('{runs_as = "Sat"}', "service[0]: give one of date, from and country"),
        ("{date = 2026-11-27, from = 2026-11-27, scale = 1}", "give one of"),
        ("{date = 2026-11-27}", "date needs runs_as"),
        ('{date = 2026-11-27, runs_as = "Sat-Sun"}', "service[0].runs_as: 'Sat-Sun' is not a weekday"),
        ("{from = 2026-11-27}", "from needs a scale"),
        ("{from = 2026-11-27, scale = 108}", "service[0].scale"),
        ("{from = 2026-11-27, scale = 1.1}, {from = 2026-11-27, scale = 1.2}", "two entries have from"),
        ("{from = 2026-11-27, scale = 0.01}, {from = 2026-12-27, scale = 0.01}", "scales multiply"),
        ('{country = "America"}', "'America' is not a known country"),
        ('{country = "US-ZZ"}', "its parts are AK"),
        ('{country = "US", except = ["Colombus Day"]}', "it has Columbus Day"),
        ('{date = 2026-11-27, scale = 1, except = ["Easter"]}', "except goes with country"),
    ],
)
def test_a_wrong_entry_is_named(entries, message):
    with pytest.raises(ValidationError) as raised:
        settings(f"service = [{entries}]")
    assert message in describe(raised.value)
