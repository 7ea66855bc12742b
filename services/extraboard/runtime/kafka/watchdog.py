"""Measures a consumer's lag, and notices when it has stalled though the broker is there."""

import time
from collections import Counter

from extraboard.runtime.kafka.consuming import Consumer
from extraboard.runtime.kafka.reader import Offsets, Reader

_FIRST_JOIN_SECONDS = 60
"""At least. A busy machine is slow to start a consumer, and starting afresh would only add to its work."""


class Watchdog:
    def __init__(self, consumer: Consumer) -> None:
        self._consumer, self._intake = consumer, consumer.intake
        self._reader = Reader(self._intake.deployment, self._intake.group)
        self._last: Offsets = {}
        self._empty_before: Offsets = {}
        self._suspect_since: float | None = None
        self._has_joined = False
        self.lag: dict[str, int] = {}
        """By topic, in this replica's partitions."""

    def stall(self) -> str | None:
        """Why the consumer has to be restarted, if it does. Raises BrokerAway, which is no stall."""
        since, self._suspect_since = self._suspect_since or time.monotonic(), None
        stuck = self._records_wait()
        if crash := self._consumer.crash:
            return crash
        self._has_joined |= self._consumer.joined
        if self._intake.busy or (self._consumer.joined and not stuck):
            return None
        self._suspect_since = since
        waited, failover = time.monotonic() - since, self._intake.deployment.failover_seconds
        if self._consumer.joined:
            return "records wait, and it fetches none" if waited > failover else None
        allowed = max(3 * failover, 0 if self._has_joined else _FIRST_JOIN_SECONDS)
        return "its rebalance does not end" if waited > allowed else None

    def close(self) -> None:
        self._reader.close()

    def _records_wait(self) -> bool:
        """Whether some partition holds an untaken record and has not moved since the last look."""
        ends, mine = self._reader.ends(self._intake.service.topics), self._consumer.partitions
        # A replica without partitions watches them all, in case it is the one that should have them.
        at = {
            partition: self._intake.taken.get(partition, 0) for partition in mine or ends if partition in ends
        }
        at = {
            partition: max(offset, self._empty_before.get(partition, 0)) for partition, offset in at.items()
        }
        behind = [partition for partition in at if at[partition] < ends[partition]]
        for partition, committed in self._reader.committed(behind).items():
            at[partition] = max(at[partition], committed)
        last, self._last = self._last, at
        still = [partition for partition in behind if last.get(partition) == at[partition] < ends[partition]]
        waiting = False
        for partition in [] if self._intake.busy else still:
            records, _ = self._reader.read(partition, at[partition], ends[partition])
            waiting = waiting or bool(records)
            if not records:  # only transactions' markers, and what they aborted
                at[partition] = self._empty_before[partition] = ends[partition]
        lag: Counter[str] = Counter()
        for partition in mine & set(behind):
            lag[partition.topic] += max(0, ends[partition] - at[partition])
        self.lag = {topic: lag[self._intake.deployment.topic(topic)] for topic in self._intake.service.topics}
        return waiting
