import json
import re
from pathlib import Path

import pytest
from pydantic import ValidationError

from extraboard.domain.duties import Costs, DutyRules, allowed_duties
from extraboard.domain.errors import describe
from tests.support.garage import settings


def test_the_default_duties_are_those_of_the_instances():
    listed = json.loads((Path(__file__).parents[1] / "instances/small-1.json").read_text())["duties"]
    made = allowed_duties(DutyRules(), Costs())
    assert len(made) == 196
    assert {(duty.periods, duty.cost) for duty in made} == {(tuple(d["periods"]), d["cost"]) for d in listed}


def test_ten_hour_days_without_splits():
    made = allowed_duties(DutyRules(guarantee_hours=10, pause_hours=[]), Costs(), period_minutes=30)
    assert [(len(duty.periods), duty.cost) for duty in made] == [(20, 10)] * 29


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"timezone": "Europe/Berlinn"}, "timezone: unknown time zone 'Europe/Berlinn'.*'Europe/Berlin'"),
        ({"day_starts": "3 o'clock"}, "day_starts: .*03:00"),
        ({"horizon_weeks": 27}, "horizon_weeks: .*26"),
        ({"patterns": ["Sat-Sun", "sun/sat"]}, "Sat-Sun is listed twice"),
        ({"rules": {"max_consecutive_days": 4}}, "every pattern has at least 5 days"),
        ({"rules": {"slots": {"Wed": {"least": 1}}}}, "Wed is not in patterns"),
        ({"rules": {"slots": {"Sat-Sun": {"least": 3, "most": 2}}}}, "least .3. is above most"),
        ({"duties": {"guarantee_hours": 7.5}}, "period_minutes = 30"),
        ({"duties": {"guarantee_hours": 11}}, "must not decrease"),
        ({"costs": {"cancelled_hour": float("nan")}}, "costs.cancelled_hour"),
    ],
)
def test_a_wrong_setting_is_named_with_its_cure(wrong, message):
    with pytest.raises(ValidationError) as raised:
        settings(**wrong)
    assert re.search(message, describe(raised.value))
