import sys

import pytest

from extraboard.live.loops import now
from tests.faults import trial
from tests.faults.story import story
from tests.support.cluster import cluster

FAULTS = [
    "kill absence-ingest",
    "kill markup-solver in mid-solve",
    "kill a leading broker",
    "lose the database, and restore",
    "restart PostgreSQL",
    "pause a replica past its timeout",  # for which one joins
]


@pytest.mark.skipif(sys.platform != "linux", reason="finds the solver's child in /proc")
def test_faults_leave_the_state_of_a_faultless_run(own_postgres, tmp_path):
    events = story(seed=1, now=now(), divisions=4, horizons=2, absences=2000)
    with cluster() as brokers:
        wrong, state = trial.run(tmp_path, brokers, own_postgres, events, seed=1, choose=lambda _: FAULTS)
    assert wrong == [], "\n".join(wrong)
    assert len(state["ingest_revisions"]) > 2000
    assert len(state["solver_markups"]) >= 12
    assert len(state["solver_drafts"]) >= 6
    assert len(state["evaluator_days"]) >= 60
    assert not state["runtime_dead_letters"] and not state["runtime_parked"]
