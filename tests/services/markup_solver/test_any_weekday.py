from extraboard.domain.calendar import DAY, days_between, weekday
from extraboard.domain.patterns import parse_pattern
from extraboard.events.markups import MarkupPublished
from extraboard.planning.markup.briefing import problem_of
from tests.support.garage import CUTOFF, START, Garage, at, longest_run, rotating_board


def test_a_horizon_starts_on_any_weekday_and_its_dates_follow_the_patterns(engine):
    tuesday, garage = START + 2 * DAY, Garage(engine)
    garage.configure(rotating_board(), first_horizon=tuesday, horizon_weeks=5, lineup={"method": "none"})
    garage.load(days=14).tick(at(CUTOFF + 3 * DAY, 3))
    markup, dates = garage.last(MarkupPublished), days_between(tuesday, tuesday + 34 * DAY)
    assert (markup.horizon_start, markup.briefing.forecast.as_of) == (tuesday, CUTOFF + 2 * DAY)
    problem = problem_of(markup.briefing)
    solved = problem.rostered(problem.plan_of(markup.assignment))
    for member, line, at_work in zip(markup.briefing.members, markup.lines, solved, strict=True):
        off = [date for date in dates if weekday(date) in parse_pattern(line.pattern).days_off]
        assert markup.days_off[member.id] == off
        assert at_work.tolist() == [member.id in markup.rostered_on(date) for date in dates]
        before = "".join("OW"[parse_pattern(member.current_pattern).works(day)] for day in range(-5, 2))
        assert longest_run(before + line.days) <= 6
