"""An agency's own Kafka topic, with one absence in each record as plain JSON."""

import logging
from typing import Any

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from extraboard.domain.errors import InputError, NoResult
from extraboard.domain.record import FIRST_YEAR
from extraboard.feeds.absences.absence import Absence, instant
from extraboard.feeds.following.batches import Batch
from extraboard.feeds.following.sources import FeedSource
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.report import Report
from extraboard.feeds.tables.cells import clean, identifier
from extraboard.feeds.tables.json_rows import record_grid
from extraboard.feeds.tables.opening import table_among
from extraboard.feeds.tables.source import Source
from extraboard.runtime.deployment import Deployment, broker_list
from extraboard.runtime.kafka.client import Client

log = logging.getLogger(__name__)
_ENVIRONMENT = "EXTRABOARD_SOURCE_"
"""Its own variables, so that the password of our broker never goes to another."""
_RECORDS_AT_ONCE = 2000


class AgencyTopic(FeedSource):
    """Offsets are kept with the state and not in a consumer group, so each record takes effect once."""

    kind = "topic"

    def __init__(self, source: LiveSource) -> None:
        self._topic = source.topic or ""
        super().__init__(source, f"The topic {self._topic}", f"topic {self._topic}", f"topic {self._topic}")
        brokers = broker_list(source.brokers or "")
        try:
            access = Deployment.read(_env_prefix=_ENVIRONMENT, kafka_brokers=brokers)
        except InputError as error:
            raise InputError(str(error).replace("EXTRABOARD_", _ENVIRONMENT)) from None
        options = {"auto_offset_reset": "earliest", "isolation_level": "read_committed"}
        self._client = Client(access, AIOKafkaConsumer, enable_auto_commit=False, **options)

    def close(self) -> None:
        self._client.close()

    def look(self, visit: Visit) -> bool:
        """New settings read the topic again from its start, so what the old ones rejected is not lost."""
        state, marks = visit.state, {} if visit.is_afresh else dict(visit.state.marks)
        records, more = self._client.call(lambda consumer: self._fetch(consumer, marks))
        rows: list[tuple[Absence, float]] = []
        batch = Batch(visit)
        for record in records:
            written = _time_of(record, visit.now.timestamp())
            try:
                rows += [(row, written) for row in self._rows(visit, record, written)]
                batch.count(written)
            except InputError as error:
                log.warning("%s was rejected", self._place(record), extra={"division": visit.division.id})
                batch.count(written, str(error))
        visit.ledger.entries.recall(row.id for row, _ in rows)
        for row, written in rows:
            if not visit.ledger.is_stale(row):
                visit.ledger.take(row, written)
        if records:
            batch.deliver(self._topic)
        state.marks = marks
        return more

    async def _fetch(self, consumer: Any, marks: dict[str, str]) -> tuple[list[ConsumerRecord], bool]:
        """The next records and whether more are waiting. Moves `marks` past them."""
        cluster = await consumer._client.fetch_all_metadata()  # the public way needs a subscription
        if not (numbers := cluster.partitions_for_topic(self._topic)):
            raise NoResult("the brokers have no such topic, or do not let us see it")
        partitions = [TopicPartition(self._topic, number) for number in sorted(numbers)]
        if consumer.assignment() != set(partitions):
            consumer.assign(partitions)
        starts, ends = await consumer.beginning_offsets(partitions), await consumer.end_offsets(partitions)
        wanted = {each: int(marks.get(str(each.partition), 0)) for each in partitions}
        # An offset beyond the end belongs to a topic that was deleted and made anew.
        wanted = {each: max(starts[each], at if at <= ends[each] else 0) for each, at in wanted.items()}
        if not (behind := [each for each in partitions if wanted[each] < ends[each]]):
            return [], False
        for each in behind:
            consumer.seek(each, wanted[each])
        batches = await consumer.getmany(*behind, timeout_ms=1000, max_records=_RECORDS_AT_ONCE)
        marks |= {str(each.partition): str(await consumer.position(each)) for each in behind}
        return [record for batch in batches.values() for record in batch], True

    def _rows(self, visit: Visit, record: ConsumerRecord, written: float) -> list[Absence]:
        place = self._place(record)
        if record.value is None:  # a tombstone deletes the absence whose id is its key
            id_ = identifier(clean((record.key or b"").decode(errors="replace")))
            return [Absence(id_, written, written, withdrawn=True)] if id_ else []
        grid = record_grid(Source.of_bytes(place, record.value))
        table = table_among([grid], ABSENCES, visit.division.feeds.absences, Report(place))
        reading = visit.reader.read(table, instant(written), salt=f"{place} {record.timestamp}")
        for _, reason in reading.report.rejected:
            raise InputError(f"{place}: {reason}")
        return list(reading.rows)

    def _place(self, record: ConsumerRecord) -> str:
        return f"{self._topic}, partition {record.partition}, offset {record.offset}"


def _time_of(record: ConsumerRecord, now: float) -> float:
    written: float = record.timestamp / 1000
    return written if 0 < written < now and instant(written).year >= FIRST_YEAR else now
