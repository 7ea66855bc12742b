"""Stored jobs: who may work on one, and the child process that does."""

import os
import signal
import threading
import time
from functools import partial

import pytest

from extraboard.domain.errors import InputError
from extraboard.domain.patterns import parse_pattern
from extraboard.runtime import tables
from extraboard.runtime.child import ChildProcess, DeadlinePassed, Interrupted, TaskFailed
from extraboard.runtime.database import end_silent_sessions, lock, open_url, reading, try_lock
from extraboard.runtime.worker import Worker, in_this_process
from tests.support.errands import Errands, errand
from tests.support.programs import wait_for
from tests.support.tally import NOW, roster


@pytest.fixture
def tally(engine):
    return Errands(engine)


@pytest.fixture
def work(tally):
    """Has a new worker try the one job, with `execute` in place of the work."""
    tally.deliver(roster(), errand("one"))

    def run(execute, **options):
        worker = Worker(tally.engine, tally.runner, lambda _, renew: execute(renew), **options)
        return worker.work(lambda: NOW)

    return run


def die(renew):
    raise Interrupted


def test_a_job_in_hand_is_left_alone(tally, work):
    assert work(lambda _: f"second worked: {work(lambda _: 'second')}", lease_seconds=3600)
    assert tally.taken() == ["second worked: False"]
    assert tally.count(tables.leases) == 0
    assert not work(die)


def test_a_paused_worker_loses_its_job_and_its_result(tally, work):
    work(lambda _: work(lambda _: "second") and "first", lease_seconds=0)
    assert (tally.taken(), len(tally.said())) == (["second"], 1)


def test_a_dead_workers_job_waits_for_its_lease_unless_it_resigned(tally, work):
    with pytest.raises(Interrupted):
        work(die, lease_seconds=3600, holder="first")
    assert not work(lambda _: "too soon")
    Worker(tally.engine, tally.runner, die, holder="first").resign()
    work(lambda _: "second")
    assert tally.taken() == ["second"]


def test_working_renews_the_lease(tally, work):
    def execute(renew):
        later = tables.leases.c.expires_at > time.time() + 0.2
        assert not tally.count(tables.leases, later)
        wait_for(lambda: renew() or tally.count(tables.leases, later))
        return "done"

    work(execute, lease_seconds=0.2)
    assert tally.taken() == ["done"]


def test_the_third_failure_reaches_the_service_and_frees_the_queue(tally, work):
    def execute(renew):
        raise TaskFailed("no memory")

    tally.deliver(errand("two"))
    assert work(execute) and work(execute) and tally.taken() == []
    work(execute)
    work(lambda _: "next")
    assert tally.taken() == ["gave up on one: no memory", "next"]
    assert not work(die)


def test_a_waiting_job_asks_once_and_keeps_its_place(tally):
    worker = Worker(tally.engine, tally.runner, in_this_process)
    tally.deliver(errand("one"), errand("at once"))
    assert [worker.work(lambda: NOW) for _ in range(2)] == [True, False]
    assert (tally.taken(), len(tally.said())) == ([], 1)
    tally.deliver(roster())
    while worker.work(lambda: NOW):
        pass
    assert tally.taken() == ["one", "at once"]


def test_jobs_go_by_rank_and_then_as_they_came(tally):
    names = [f"{rank}:{12 - number}" for number in range(12) for rank in "ba"]
    tally.deliver(roster(), *map(errand, names))
    while Worker(tally.engine, tally.runner, in_this_process).work(lambda: NOW):
        pass
    assert tally.taken() == names[1::2] + names[::2]


def test_a_frozen_replicas_locks_are_freed(postgres):
    engine = open_url(postgres.new_database())
    frozen, idle = engine.connect(), engine.connect()
    lock(frozen, "north")
    with reading(engine) as connection:
        assert (end_silent_sessions(connection, 3600), try_lock(connection, "north")) == (0, False)
    with reading(engine) as connection:
        assert end_silent_sessions(connection, 0) == 1
        wait_for(lambda: try_lock(connection, "north"))
    assert idle.exec_driver_sql("SELECT 1").scalar() == 1
    frozen.invalidate()
    idle.close()
    engine.dispose()


@pytest.fixture
def stop():
    return threading.Event()


@pytest.fixture
def child(stop):
    process = ChildProcess(stop)
    yield lambda work, seconds=120, renew=lambda: None: process.run(work, seconds, renew)
    process.close()


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def test_the_child_outlasts_an_error_but_not_its_deadline(child):
    pid = child(os.getpid)
    with pytest.raises(TaskFailed, match="ValueError"):
        child(partial(int, "x"))
    assert child(os.getpid) == pid != os.getpid()
    with pytest.raises(DeadlinePassed, match="deadline"):
        child(partial(time.sleep, 3600), seconds=0.1)
    assert is_gone(pid)


def test_an_error_meant_for_users_comes_back_as_the_cause(child):
    with pytest.raises(TaskFailed) as raised:
        child(partial(parse_pattern, "Someday"))
    assert isinstance(raised.value.__cause__, InputError) and "Someday" in str(raised.value.__cause__)


@pytest.mark.slow
def test_a_killed_child_is_replaced_but_not_for_ever(child):
    pid = child(os.getpid)
    os.kill(pid, signal.SIGKILL)
    assert child(os.getpid) != pid
    with pytest.raises(TaskFailed, match="died 3 times"):
        child(partial(os._exit, 1))


def test_stopping_ends_the_child_in_the_middle_of_its_work(child, stop):
    pid = child(os.getpid)
    with pytest.raises(Interrupted):
        child(partial(time.sleep, 3600), renew=stop.set)
    assert is_gone(pid)
