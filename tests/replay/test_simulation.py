import os
from dataclasses import replace

from extraboard.replay.simulation import Simulation
from extraboard.runtime.embedded import EmbeddedBus
from extraboard.runtime.runner import Runner
from tests.support.errands import SERVICE, Errands, errand
from tests.support.tally import NOW, roster


def test_settling_does_any_services_jobs_and_starts_no_process(engine):
    errands = Errands(engine)
    runners = {
        "idle": Runner(replace(SERVICE, name="idle", handlers={}, jobs=None)),
        "errands": errands.runner,
    }
    system = Simulation(engine, runners, EmbeddedBus(engine, list(runners.values())))
    said = [roster("a"), errand("pid", "a"), errand("at once", "a"), errand("waits", "b")]
    system.send([event.data for event in said], NOW)
    system.settle(NOW)
    assert (errands.taken("a"), errands.taken("b")) == ([str(os.getpid()), "at once"], [])
    system.send([roster("b").data], NOW)
    system.settle(NOW)
    assert errands.taken("b") == ["waits"]
