"""Pins and bans whose days are only some of a long sign-up's."""

import re
from html import unescape

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.triggers import SignupPosted
from extraboard.runtime.database import open_folder
from tests.services.markup_solver.dispatchers import Dispatchers
from tests.services.markup_solver.test_signups import HORIZON, SLOTS
from tests.support.console import serving
from tests.support.garage import DIVISION, START, at, board, rotating_board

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
    task = desk.tasks["days_off_to_restore"]
    assert "runs only to Fri, Jan 9. To give back the earlier days off, restore R1" in task
    assert "That is over by Sat, Jan 10, but R1 keeps Tue-Wed" in told(desk.amend())

    form = {"division": DIVISION, "horizon": str(START), "author": "Ann", "effective_from": str(WEEK_TWO)}
    with serving(desk.engine, lambda: desk.now) as console:
        link = re.search(r'href="([^"]+)">Restore them', console.get("/alerts").text)[1]
        opened = re.search(r"<details [^>]* open>.*?</details>", console.get(unescape(link)).text, re.S)[0]
        assert all(each in opened for each in ('"R1" selected', '"true" selected', f'value="{WEEK_TWO}"'))
        console.post("/markup/amend", data=form | {"release": "R1", "give_back": "true"})
    desk.settle()
    back = desk.approve(desk.drafted())
    assert (back.assignment, back.effective_from, back.broken_rules) == (picked, WEEK_TWO, ())
    assert "R1" not in told(back) and "days_off_to_restore" not in desk.tasks


def test_a_restore_that_a_rule_holds_up_says_so(engine):
    desk = Dispatchers(engine)
    assert desk.configure(board(3)).cut_off().assignment["R1"] == "Sat-Sun"
    desk.approve(desk.amend(pin={"R1": "Tue-Wed"}, until=FRIDAY))
    midweek = told(desk.amend(restore=["R1"], effective_from=FRIDAY + DAY))
    assert "does not get Sat-Sun back. Sat-Sun from midweek gives R1 3 days off that week, not 2." in midweek
    assert "first day of a week, Sun, Jan 11" in midweek
    assert desk.amend(restore=["R1"], effective_from=WEEK_TWO).assignment["R1"] == "Sat-Sun"


def test_a_restore_from_a_sunday_names_the_days_in_a_row_that_hold_it_up(engine):
    desk = Dispatchers(engine)
    first = desk.configure(board(7)).cut_off().assignment
    (who,) = (id_ for id_ in first if first[id_] == "Thu-Fri")
    desk.approve(desk.amend(pin={who: "Tue-Wed"}, effective_from=START, until=START + 3 * DAY))
    said = told(desk.amend(restore=[who], effective_from=WEEK_TWO))
    assert f"Thu-Fri has {who} work 7 days in a row, and the limit is 6" in said and "of a week" not in said


def test_restoring_one_reserve_leaves_the_others_ended_ban_in_view(tmp_path):
    desk = Dispatchers(open_folder(tmp_path, durable=False), "console")
    first = desk.configure(board(7), rules={"award": "seniority"}).cut_off().assignment
    days = {"effective_from": START, "until": START, "reason": "Dialysis"}
    moved = desk.approve(desk.amend(pin={"R2": "Tue-Wed"}, forbid={"R1": [first["R1"]]}, **days))
    desk.tick(at(START, 12))
    one = desk.approve(desk.amend(restore=["R2"], effective_from=WEEK_TWO))
    assert f"but R1 keeps {moved.assignment['R1']}" in told(one) and one.assignment["R2"] == first["R2"]
    assert [(each.reserve, each.reason) for each in one.unrestored] == [("R1", "")]
    assert "restore R1" in desk.tasks["days_off_to_restore"] and "R2" not in desk.tasks["days_off_to_restore"]
    with serving(desk.engine, lambda: desk.now) as console:
        page = console.get("/markup", params={"division": DIVISION}).text
    assert re.findall(r'value="(R\d)"', re.search(r'name="release".*?</select>', page, re.S)[0]) == ["R1"]

    both = desk.approve(desk.amend(restore=["R1"]))
    assert (both.assignment, both.unrestored) == (first, ()) and "days_off_to_restore" not in desk.tasks
    assert "R1 has the earlier days off already" in told(desk.amend(restore=["R1"]))
    assert "no earlier days off to give back" in told(desk.amend(restore=["R7"]))
    desk.approve(desk.amend(revert_to=one.version))
    assert "restore R1" in desk.tasks["days_off_to_restore"]
    left = desk.approve(desk.amend(release=["R1"]))
    assert left.changes == () and "days_off_to_restore" not in desk.tasks
    desk.engine.dispose()


def test_a_restore_gives_the_days_off_back_to_someone_who_has_moved_since(engine):
    desk = Dispatchers(engine)
    first = desk.configure(board(3), horizon_weeks=4).cut_off(days=28).assignment
    held = desk.approve(desk.amend(forbid={"R1": [first["R1"]]}, until=FRIDAY)).assignment["R1"]
    closed = {name: {"most": 0} for name in (held, first["R1"])}
    assert "but R1 moves to" in told(desk.approve(desk.amend(slots=closed, effective_from=WEEK_TWO)))
    assert "That would break a rule" in told(desk.amend(restore=["R1"]))
    assert desk.amend(restore=["R1"], slots={first["R1"]: {}}).assignment["R1"] == first["R1"]


@pytest.mark.parametrize("award", ["optimized", "seniority"])
def test_a_pin_that_was_extended_still_has_its_way_back(engine, award):
    desk = Dispatchers(engine)
    first = desk.configure(board(7), rules={"award": award}, horizon_weeks=4).cut_off(days=28).assignment
    pin, one_slot = {"R6": first["R1"]}, {first["R1"]: {"most": 1}}
    desk.approve(desk.amend(pin=pin, slots=one_slot, effective_from=START, until=FRIDAY))
    desk.tick(at(FRIDAY, 12))
    assert desk.approve(desk.amend(pin=pin, until=FRIDAY + 7 * DAY)).changes == ()
    assert desk.amend(restore=["R6"], effective_from=WEEK_TWO + 7 * DAY).assignment == first


def test_under_seniority_a_restore_does_not_run_the_pick_again(engine):
    desk = Dispatchers(engine)
    desk.configure(rotating_board(7), rules={"award": "seniority"}, horizon_weeks=4)
    first = desk.cut_off(days=28).assignment
    assert [change.reserve for change in desk.amend(effective_from=WEEK_TWO).changes] == ["R4"]
    desk.approve(desk.amend(pin={"R7": first["R7"]}, effective_from=START, until=FRIDAY))
    draft = desk.amend(restore=["R7"], effective_from=WEEK_TWO)
    assert {change.reserve for change in draft.changes} <= {"R7"}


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
