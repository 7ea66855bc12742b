"""Creates the catalogue's topics, and deletes throwaway ones."""

from collections.abc import Iterable
from contextlib import closing

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import TopicAlreadyExistsError, for_code

from extraboard.events.catalogue import TOPICS
from extraboard.events.divisions import Edition
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import BrokerAway, Client

_BROKERS_DEFAULT = _FOR_EVER = -1
_DEFAULT_COPIES = "default.replication.factor"
_DAY_MILLISECONDS = 86_400_000


def create_topics(deployment: Deployment) -> None:
    """Topics that exist are left as they are, so an agency may create them itself."""
    with closing(Client(deployment, AIOKafkaAdminClient)) as admin:
        existing = admin.call(lambda client: client.list_topics())
        if not (missing := [name for name in TOPICS if deployment.topic(name) not in existing]):
            return
        copies = admin.call(_copies)
        wanted = [_new_topic(deployment, name, copies) for name in missing]
        for topic, code, *_ in admin.call(lambda client: client.create_topics(wanted)).topic_errors:
            if code not in (0, TopicAlreadyExistsError.errno):
                raise BrokerAway(
                    f"the topic {topic} cannot be created ({for_code(code).__name__}); create it"
                )


def delete_topics(deployment: Deployment, prefix: str) -> None:
    with closing(Client(deployment, AIOKafkaAdminClient)) as admin:
        existing: Iterable[str] = admin.call(lambda client: client.list_topics())
        if doomed := [topic for topic in existing if topic.startswith(prefix)]:
            admin.call(lambda client: client.delete_topics(doomed))


async def _copies(client: AIOKafkaAdminClient) -> int:
    """Kafka's own default is one copy, which the loss of any broker would take away."""
    brokers = (await client.describe_cluster())["brokers"]
    if len(brokers) == 1:
        return _BROKERS_DEFAULT
    asked = ConfigResource(ConfigResourceType.BROKER, str(brokers[0]["node_id"]), {_DEFAULT_COPIES: None})
    (answer,) = await client.describe_configs([asked])
    entries = answer.to_object()["resources"][0]["config_entries"]  # none, without the right to ask
    return min(len(brokers), 3) if entries and entries[0]["config_value"] == "1" else _BROKERS_DEFAULT


def _new_topic(deployment: Deployment, name: str, copies: int) -> NewTopic:
    # Settings and rosters hold until they are replaced, however long that takes.
    kept = _FOR_EVER if name == Edition.topic else deployment.retention_days * _DAY_MILLISECONDS
    topic = NewTopic(
        deployment.topic(name), deployment.kafka_partitions, 1, topic_configs={"retention.ms": str(kept)}
    )
    topic.replication_factor = copies  # the constructor refuses the brokers' default
    return topic
