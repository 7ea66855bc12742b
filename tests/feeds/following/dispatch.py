"""Stand-ins for an agency's dispatch system: a web server on loopback, and a Kafka topic."""

import json
import threading
import uuid
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiokafka import AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import Client


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.headers)
        server.paths.append(self.path)
        server = server.pages.get(self.path, server)
        if server.stalled:
            server.closing.wait()
            return
        conditions = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
        unchanged = any(
            self.headers[asks] == server.headers.get(name, "") for name, asks in conditions.items()
        )
        body = b"" if unchanged else server.body if isinstance(server.body, bytes) else server.body.encode()
        self.send_response(304 if unchanged else server.status)
        for name, value in ({"Content-Length": len(body)} | server.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(body)

    def log_message(self, *_):
        pass


def page(body, status=200, **headers):
    """A dict or a list goes as JSON."""
    body = json.dumps(body) if isinstance(body, dict | list) else body
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return SimpleNamespace(body=body, status=status, headers=headers, stalled=False)


@contextmanager
def web_server(tls=None):
    """Set its `body`, `status`, `headers` or `stalled`. `requests` has the headers of each.

    `pages` has other answers by path and query, and `paths` lists those asked for.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.body, server.status, server.headers, server.stalled = "", 200, {}, False
        server.requests, server.closing = [], threading.Event()
        server.pages, server.paths = {}, []
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/absences"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


class Topic:
    def __init__(self, brokers):
        self.name, self._access = f"dispatch-{uuid.uuid4().hex}", Deployment(kafka_brokers=brokers)
        self.settings = f'[[sources]]\ntopic = "{self.name}"\nbrokers = "{brokers}"\n'

    def create(self):
        with closing(Client(self._access, AIOKafkaAdminClient)) as client:
            client.call(lambda admin: admin.create_topics([NewTopic(self.name, 2, 1)], timeout_ms=10_000))
        return self

    def send(self, *values, key=None, partition=0):
        """A dict goes as JSON."""

        async def send_all(producer):
            for value in values:
                body = json.dumps(value).encode() if isinstance(value, dict) else value
                await producer.send_and_wait(self.name, body, key, partition)

        with closing(Client(self._access, AIOKafkaProducer)) as client:
            client.call(send_all)
