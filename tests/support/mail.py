"""A real SMTP server on loopback, and a mock of a chat service's webhook."""

import json
import threading
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.programs import free_port

MAIL_PASSWORD = "hush/hush@%41 #1"


class SmtpServer:
    """It wants a password. `refusals` has its reply to some addresses."""

    def __init__(self, tls=None):
        self.port, self.received, self.refusals, self._controller = free_port(), [], {}, None
        self._tls = tls
        self.form = {"host": "127.0.0.1", "port": self.port, "security": "starttls" if tls else "insecure"}
        self.form |= {"user": "board@example.org", "password": MAIL_PASSWORD, "sender": "board@example.org"}

    def __enter__(self):
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="localhost",
            ready_timeout=60,
            authenticator=self._authenticate,
            auth_require_tls=False,
            tls_context=self._tls,
            require_starttls=bool(self._tls),
        )
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    @contextmanager
    def down(self):
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    def take(self):
        """What has come since the last time."""
        taken, self.received = self.received, []
        return sorted(taken, key=lambda mail: (mail["To"], mail["Subject"]))

    def _authenticate(self, server, session, envelope, mechanism, given):
        is_right = (given.login, given.password) == (b"board@example.org", MAIL_PASSWORD.encode())
        return AuthResult(success=is_right, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if not session.authenticated:
            return "530 Authentication required"
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        mail = message_from_bytes(envelope.content, policy=policy.default)
        assert envelope.rcpt_tos == [mail["To"]]
        self.received.append(mail)
        return "250 OK"


def text_of(mail):
    return "\n".join(mail.get_content().splitlines())


@contextmanager
def chat_mock(tls=None):
    """It keeps the path and JSON of each post that it answers with `status` 200."""

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            posted = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if server.status == 200:
                server.received.append((self.path, posted))
            body = b"ok" if server.status == 200 else self.path.encode()
            self.send_response(server.status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        server.status, server.received = 200, []
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
