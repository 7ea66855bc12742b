"""Where Kafka stands, in the terms of `runtime/offsets.py`."""

from collections.abc import Iterable
from contextlib import closing

import sqlalchemy as sa
from aiokafka.admin import AIOKafkaAdminClient

from extraboard.events.catalogue import TOPICS
from extraboard.runtime import offsets
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import Client
from extraboard.runtime.kafka.reader import Offsets, Reader
from extraboard.runtime.offsets import Cluster, Places
from extraboard.runtime.service import Service


def places_of(deployment: Deployment, found: Offsets) -> Places:
    places: Places = {}
    for (topic, partition), offset in found.items():
        places.setdefault(topic.removeprefix(deployment.topic("")), {})[partition] = offset
    return places


def cluster_at(deployment: Deployment) -> Cluster:
    with closing(Client(deployment, AIOKafkaAdminClient)) as admin:
        described = admin.call(lambda client: client.describe_cluster())
    return Cluster(str(described["cluster_id"]), deployment.kafka_topic_prefix)


def committed_by(deployment: Deployment, service: Service) -> Places:
    with closing(Reader(deployment, deployment.topic(service.name))) as group:
        return places_of(deployment, group.committed(group.ends(service.topics)))


def start_noting(deployment: Deployment, engine: sa.Engine, services: Iterable[Service]) -> None:
    """Before they consume. A service that has noted no offsets yet stands where its group does."""
    cluster = cluster_at(deployment)
    with reading(engine) as connection:
        reached = offsets.furthest(*offsets.noted(connection).values())
    with closing(Reader(deployment, uncommitted=True)) as reader:  # the relay sends past an open transaction
        ends = places_of(deployment, reader.ends(TOPICS))
    with engine.begin() as connection:
        if offsets.within(reached, ends) != reached:
            offsets.belong_to(connection, None)
        offsets.belong_to(connection, cluster)
        noted = offsets.noted(connection)
        if offsets.RELAY not in noted:  # or an earlier release's results would count as new to this store
            offsets.note(connection, offsets.RELAY, ends)
    for service in services:
        if service.name not in noted:
            committed = committed_by(deployment, service)
            with engine.begin() as connection:
                offsets.note(connection, service.name, committed)
