"""Pins and bans whose days are only some of a long sign-up's."""

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.triggers import SignupPosted
from extraboard.runtime.database import open_folder
from tests.services.markup_solver.dispatchers import Dispatchers
from tests.services.markup_solver.test_signups import HORIZON, SLOTS
from tests.support.console import serving
from tests.support.garage import DIVISION, START, at, board

FRIDAY, WEEK_TWO, NEXT = START + 5 * DAY, START + 7 * DAY, START + 91 * DAY


@pytest.fixture
def desk(tmp_path):
    desk = Dispatchers(open_folder(tmp_path, durable=False), "console")
    desk.configure(board(3), horizon_weeks=13, rules={"award": "seniority"})
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    yield desk
    desk.engine.dispose()


def told(markup):
    return " ".join(markup.warnings)


@pytest.mark.parametrize("wish", [{"forbid": {"R1": ["Sat-Sun"]}}, {"pin": {"R1": "Tue-Wed"}}])
def test_its_end_raises_a_task_and_the_advice_gives_the_days_off_back(desk, wish):
    picked = desk.cut_off(days=91).assignment
    moved = desk.approve(desk.amend(**wish, until=FRIDAY))
    assert "holds for all of Jan 4 – Apr 4" in told(moved) and "restore R1 from Sun, Jan 11" in told(moved)
    desk.tick(at(FRIDAY - DAY, 12))
    assert desk.tasks == {}
    desk.tick(at(FRIDAY, 12))
    assert "has ended. To give back the earlier days off, restore R1" in desk.tasks["markup_out_of_date"]
    assert "That is over, but R1 keeps Tue-Wed" in told(desk.amend())

    form = {"division": DIVISION, "horizon": str(START), "author": "Ann", "effective_from": str(WEEK_TWO)}
    with serving(desk.engine, lambda: desk.now) as console:
        assert 'name="give_back"' in console.get("/markup", params={"division": DIVISION}).text
        console.post("/markup/amend", data=form | {"release": "R1", "give_back": "true"})
    desk.settle()
    back = desk.approve(desk.drafted())
    assert (back.assignment, back.effective_from, back.broken_rules) == (picked, WEEK_TWO, ())
    assert "R1" not in told(back) and "markup_out_of_date" not in desk.tasks


def test_a_restore_that_a_rule_holds_up_says_so(engine):
    desk = Dispatchers(engine)
    assert desk.configure(board(3)).cut_off().assignment["R1"] == "Sat-Sun"
    desk.approve(desk.amend(pin={"R1": "Tue-Wed"}, until=FRIDAY))
    assert "and not Sat-Sun back" in told(desk.amend(restore=["R1"], effective_from=FRIDAY + DAY))
    assert desk.amend(restore=["R1"], effective_from=WEEK_TWO).assignment["R1"] == "Sat-Sun"


def test_a_pin_from_week_two_leaves_week_one_alone(desk):
    first = desk.cut_off(days=91)
    pinned = desk.amend(pin={"R1": "Tue-Wed"}, effective_from=WEEK_TWO)
    assert [line.days[:7] for line in pinned.lines] == [line.days[:7] for line in first.lines]
    assert "holds for all" not in told(pinned) and "Pin R1" not in told(pinned)


def test_a_draft_says_that_the_cutoff_will_bring_a_pin_forward(desk):
    desk.run_now(days=91)
    draft = desk.amend(pin={"R1": "Tue-Wed"}, effective_from=WEEK_TWO)
    assert "follows “Pin R1 to Tue-Wed” from its first day, Sun, Jan 4." in told(draft)
    desk.approve(draft, at_cutoff=True)
    assert "Jan 11 – Apr 4, 2026, but that holds for all of Jan 4" in told(desk.cut_off(days=91))


def test_a_draft_says_how_much_of_a_later_markup_it_will_bind(desk):
    desk.cut_off(days=91)
    draft = desk.amend(pin={"R1": "Tue-Wed"}, effective_from=NEXT + 49 * DAY, until=NEXT + 62 * DAY)
    assert "from its first day, Sun, Apr 5." in told(draft) and "later markup, Sat, Jul 4." in told(draft)
    assert "Pin R1" not in told(desk.amend(pin={"R1": "Tue-Wed"}, effective_from=NEXT, until=NEXT + 90 * DAY))

    desk.approve(draft)
    desk.send(SignupPosted(**HORIZON | {"horizon_start": NEXT}, slots=SLOTS[:3] + SLOTS[:1]))
    assert desk.cut_off(NEXT, 91).assignment["R1"] == "Tue-Wed"
    assert (
        desk.amend(start=NEXT, restore=["R1"], effective_from=NEXT + 63 * DAY).assignment["R1"] != "Tue-Wed"
    )


def test_of_two_pins_in_one_markup_only_the_one_followed_is_said_to_hold(desk):
    desk.cut_off(days=91)
    for pattern, first in [("Tue-Wed", NEXT), ("Thu-Fri", NEXT + 14 * DAY)]:
        desk.approve(desk.amend(pin={"R1": pattern}, effective_from=first, until=first + 6 * DAY))
    (held,) = (each for each in desk.cut_off(NEXT, 91).warnings if "holds for all" in each)
    assert "Tue-Wed" in held
