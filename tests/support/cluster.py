"""Three Kafka brokers as local processes, any one of which the others can do without."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from aiokafka.admin import AIOKafkaAdminClient

from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import Client
from tests.support.kafka import Local, single_node
from tests.support.programs import free_port, wait_for


class Cluster:
    def __init__(self):
        ports = {node: (free_port(), free_port()) for node in (1, 2, 3)}
        shared = {
            "controller.quorum.voters": ",".join(f"{node}@127.0.0.1:{own[1]}" for node, own in ports.items()),
            "offsets.topic.replication.factor": 3,
            "min.insync.replicas": 2,
            "replica.fetch.wait.max.ms": 2000,  # less idle chatter
        }

        def make(node):
            port, controller = ports[node]
            own = single_node("127.0.0.1", port, controller, port) | shared | {"node.id": node}
            return Local(port, lambda usual: usual | own)

        with ThreadPoolExecutor() as pool:
            self.brokers = dict(zip(ports, pool.map(make, ports), strict=True))
        self.address = ",".join(broker.address for broker in self.brokers.values())

    def start(self):
        for broker in self.brokers.values():
            broker.launch()
        for broker in self.brokers.values():
            broker.wait_until_started()

    def stop(self):
        for broker in self.brokers.values():
            broker.stop()

    def leader(self, topic, rng):
        """Of one of its partitions."""
        return self.brokers[rng.choice(self._partitions([topic]))["leader"]]

    def wait_until_in_sync(self):
        wait_for(lambda: all(len(each["isr"]) == 3 for each in self._partitions()), 240, 1)

    def _partitions(self, topics=None):
        with closing(Client(Deployment(kafka_brokers=self.address), AIOKafkaAdminClient)) as admin:
            described = admin.call(lambda client: client.describe_topics(topics))
        return [partition for topic in described for partition in topic["partitions"]]


@contextmanager
def cluster():
    made = Cluster()
    try:
        made.start()
        yield made
    finally:
        for broker in made.brokers.values():
            broker.remove()
