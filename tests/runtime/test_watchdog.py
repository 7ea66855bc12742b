from types import SimpleNamespace

import pytest

from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka import watchdog


@pytest.mark.parametrize(("has_joined", "allowed"), [(False, 60), (True, 18)])
def test_a_first_join_gets_more_time_than_a_later_rebalance(monkeypatch, has_joined, allowed):
    intake = SimpleNamespace(deployment=Deployment(failover_seconds=6), group="test", busy=False)
    consumer = SimpleNamespace(intake=intake, crash=None, joined=has_joined)
    monkeypatch.setattr(watchdog.Watchdog, "_records_wait", lambda _: False)
    watching = watchdog.Watchdog(consumer)

    def stall_after(seconds):
        monkeypatch.setattr(watchdog, "time", SimpleNamespace(monotonic=lambda: 1000 + seconds))
        return watching.stall()

    assert stall_after(0) is None
    consumer.joined = False
    assert [stall_after(0), stall_after(allowed)] == [None, None]
    assert stall_after(allowed + 1) == "its rebalance does not end"
