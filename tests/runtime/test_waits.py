"""Every wait has an alert and an end."""

import datetime as dt
import json
from dataclasses import replace

import pytest

from extraboard.cli.main import main
from extraboard.domain.calendar import DAY
from extraboard.events.absences import HistoryLoaded
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.dead_letters import EventRejected
from extraboard.events.markups import MarkupPublished, RequestRefused
from extraboard.events.shapes import ShapeUpdated
from extraboard.events.triggers import MarkupDue
from extraboard.live.waits import discard_wait, waits_in
from extraboard.runtime import followed
from extraboard.runtime.migrate import migrate
from extraboard.runtime.oversight import oversee
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Store
from extraboard.runtime.timekeeping import Timekeeper
from extraboard.runtime.waits import PATIENCE
from extraboard.runtime.worker import Worker, in_this_process
from extraboard.services.markup_solver.tables import JOBS
from extraboard.services.wiring import SERVICES
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence

MINUTE = dt.timedelta(minutes=1)
MISTYPED_MARKER = HistoryLoaded(division=DIVISION, date=CUTOFF - DAY, settings_event="typo")
MISTYPED_CALL = MarkupDue(division=DIVISION, horizon_start=START, roster_event="typo")


def waiting(garage):
    migrate(garage.engine, *SERVICES.values())
    return waits_in(garage.engine, garage.now, PATIENCE)


def alerts(garage, kind="waiting"):
    cleared = {each.alert for each in garage.said(AlertCleared)}
    return [
        each.message for each in garage.said(AlertRaised) if each.kind == kind and each.alert not in cleared
    ]


def test_a_parked_event_gets_an_alert_and_then_gives_way(engine):
    garage = Garage(engine, "absence-ingest").configure()
    garage.write(MISTYPED_MARKER, absence("a", CUTOFF), source="/payroll")
    garage.watch(0 * MINUTE)
    assert alerts(garage) == []

    garage.watch(2 * MINUTE)
    (message,), (wait,) = alerts(garage), waiting(garage)
    assert "waits for the division.configured with the id 'typo'" in message
    assert message.endswith(f"Wed, Dec 31, 20:06 UTC. To drop it: extraboard waits discard {wait.id}")
    assert (wait.behind, wait.deadline) == (1, garage.now + 4 * MINUTE)
    assert garage.last(ShapeUpdated) is None

    garage.watch(4 * MINUTE)
    assert garage.last(ShapeUpdated).open_minutes == 480
    assert "waited in vain" in garage.last(EventRejected).reason
    assert alerts(garage) == waiting(garage) == []
    oversee(engine, Timekeeper(lambda: garage.now))
    assert "waited in vain" in alerts(garage, "records_set_aside")[0]


def test_downtime_alone_ends_no_wait(garage):
    garage.configure().write(MISTYPED_MARKER, source="/payroll")
    garage.settle()
    garage.watch(40 * DAY)
    assert len(alerts(garage)) == 1
    assert garage.last(EventRejected) is None


def test_absences_without_settings_wait_a_month_for_a_person(garage):
    garage.send(absence("a", CUTOFF))
    garage.watch(2 * MINUTE)
    garage.watch(29 * DAY)
    assert "import its folder" in alerts(garage)[0]
    garage.configure().watch(MINUTE)
    assert garage.last(ShapeUpdated).open_minutes == 480
    assert alerts(garage) == []


def test_a_discarded_event_lets_those_behind_it_go_on(garage):
    garage.configure().send(MISTYPED_MARKER, absence("a", CUTOFF))
    discard_wait(garage.engine, *waiting(garage), garage.now)
    assert garage.last(ShapeUpdated).open_minutes == 480
    assert waiting(garage) == []


@pytest.mark.parametrize("discarded", [False, True])
def test_a_blocked_job_holds_up_no_markup(garage, discarded):
    garage.configure().load(days=7).send(MISTYPED_CALL)
    garage.plan()
    assert garage.last(MarkupPublished) is None
    if discarded:
        discard_wait(garage.engine, *waiting(garage), garage.now)
        garage.settle()
        assert "discarded" in garage.last(RequestRefused).reason
    else:
        garage.watch(MINUTE)
        assert "roster.updated with the id 'typo'" in alerts(garage)[0]
        garage.watch(4 * MINUTE)
        assert "waited in vain" in garage.last(RequestRefused).reason
    assert garage.last(MarkupPublished).horizon_start == START
    assert alerts(garage) == waiting(garage) == []


def test_the_clock_waits_for_a_folder_that_another_process_follows_but_not_for_good(garage):
    def note_read():
        with garage.engine.begin() as connection:
            followed.note_read(Store(connection, DIVISION, garage.now), [])

    hold = followed.ClockHold(garage.configure().engine)
    note_read()
    assert not hold.holds(DIVISION, garage.now)
    garage.now += DAY
    assert [hold.holds(DIVISION, garage.now + n * MINUTE) for n in (0, 9, 10)] == [True, True, False]
    oversee(garage.engine, Timekeeper(lambda: garage.now))
    (wait,) = waiting(garage)
    (message,) = alerts(garage, "folder_not_followed")
    assert "last read on Wed, Dec 31, 20:00 UTC," in message and message.endswith(wait.id)

    discard_wait(garage.engine, wait, garage.now)
    oversee(garage.engine, Timekeeper(lambda: garage.now))
    assert alerts(garage, "folder_not_followed") == waiting(garage) == []


def test_the_commands_list_and_discard(garage, tmp_path, capsys):
    garage.configure().send(MISTYPED_MARKER)
    place = ["--data-dir", str(tmp_path / "garage")]
    main_exits(0, "waits", "list", "--json", *place)
    (wait,) = json.loads(capsys.readouterr().out)["waits"]
    main_exits(2, "waits", "discard", "nothing", *place)
    main_exits(0, "waits", "discard", wait["id"], *place)
    main_exits(0, "waits", "list", *place)
    main_exits(0, "clock", "accept", *place)
    assert "Nothing waits.\nThe system's time is now" in capsys.readouterr().out


def test_a_discard_says_when_the_next_event_lacks_the_same(garage, tmp_path, capsys):
    garage.send(absence("a", CUTOFF), absence("b", CUTOFF))
    discard = ["waits", "discard", waiting(garage)[0].id, "--data-dir", str(tmp_path / "garage")]
    main_exits(0, *discard)
    assert "also waits for the division's settings" in " ".join(capsys.readouterr().out.split())
    main_exits(0, *discard)
    assert capsys.readouterr().out == "Discarded 1.\n" and waiting(garage) == []


def main_exits(code, *arguments):
    with pytest.raises(SystemExit) as exited:
        main(list(arguments))
    assert exited.value.code == code


def test_a_job_whose_step_keeps_failing_is_refused(garage):
    garage.configure().write(MISTYPED_CALL)
    garage.bus.drain(garage.now)
    solver = SERVICES["markup-solver"]
    faulty = Runner(replace(solver, jobs=replace(solver.jobs, step=lambda store, job: 1 / 0)))
    for _ in range(3):
        with pytest.raises(ZeroDivisionError):
            Worker(garage.engine, faulty, in_this_process).work(lambda: garage.now)
    assert "failed 3 times" in garage.last(RequestRefused).reason
    assert garage.shelved(JOBS) == []
