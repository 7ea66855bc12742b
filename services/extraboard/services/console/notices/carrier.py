"""Hands one text to Apprise, which is imported on first use: a console without notices never loads it."""

import logging
import re
import smtplib
import socket
import ssl
import sys
import threading
from contextlib import suppress
from email.utils import parseaddr
from typing import Any, Literal, NamedTuple

from extraboard.domain.errors import InputError
from extraboard.services.console.notices.destinations import Destination, MailServer

ChannelService = Literal["Slack", "Teams"]
# Apprise's other options stay out of reach, since some read files or fetch templates.
_CHANNEL_OPTIONS = {
    *("host", "port", "token_a", "token_b", "token_c", "access_token", "targets", "mode", "workflow_path"),
    *("workflow", "signature", "power_automate", "routing_id", "version"),
}
_CAUSES: tuple[tuple[type[BaseException], str], ...] = (
    (smtplib.SMTPAuthenticationError, "The server refused the user name or the password."),
    (smtplib.SMTPNotSupportedError, "The server does not offer that security, or takes no password."),
    (ssl.SSLCertVerificationError, "Its certificate is not trusted, or is for another name."),
    (ssl.SSLError, "TLS failed. Check the port and the security."),
    (socket.gaierror, "Its host name was not found."),
    (ConnectionRefusedError, "The connection was refused."),
    (TimeoutError, "It did not answer in time."),
    (smtplib.SMTPServerDisconnected, "The server hung up. Check the port and the security."),
)


class Setback(NamedTuple):
    problem: str
    """In our own words, since Apprise's and the server's may quote a secret."""
    lies_with: Literal["destination", "notice", "address"] = "destination"


def service_of(address: str) -> ChannelService:
    """It connects to nothing."""
    return _channel(address)[0]


def carry(
    destination: Destination, secret: str, address: str, title: str, body: str, link: str = ""
) -> Setback | None:
    """`address` is the recipient's, for mail."""
    from apprise.conversion import text_to_markdown

    escaped: Any = text_to_markdown

    if destination.server and not (address.isascii() and parseaddr(address)[1] == address):
        return Setback("Mail cannot be sent to an address with such characters.", "address")
    _witness.begin()
    try:
        plugin = _mailer(destination.server, secret, address) if destination.server else _channel(secret)[1]
        if destination.service == "Teams":  # it reads Markdown, in a title too, and joins single lines
            lines = [escaped(line) for line in (title, *body.splitlines()) if line]
            text = "\n\n".join(lines + [f"[Open the console]({link})"] * bool(link))
            is_taken = plugin.notify(body=text, body_format="markdown")
        else:  # a mail program would decode a name that looks encoded
            text = f"{body}\n\n{link}".rstrip()
            is_taken = plugin.notify(body=text, title=title.replace("=?", "= ?"), body_format="text")
        if is_taken:
            return None
    except Exception as error:
        _witness.seen.error = error
    return _setback(_witness.seen.error, _witness.seen.status)


def _mailer(server: MailServer, password: str, address: str) -> Any:
    from apprise.plugins.email import NotifyEmail

    mailer: Any = NotifyEmail
    plugin = mailer(
        smtp_host=server.host,
        port=server.port,
        secure_mode=server.security,
        from_addr="extraboard <unset@localhost>",
        headers={"Auto-Submitted": "auto-generated"},
    )
    # Set as they are: Apprise would read names, lists and providers' defaults into them.
    plugin.user, plugin.password = server.user, password
    plugin.from_addr, plugin.targets = ("extraboard", server.sender), [(False, address)]
    return plugin


def _channel(address: str) -> tuple[ChannelService, Any]:
    from apprise.plugins.slack import NotifySlack
    from apprise.plugins.workflows import NotifyWorkflows

    _witness.begin()
    kinds: tuple[tuple[ChannelService, Any, str], ...] = (
        ("Slack", NotifySlack, "slack://"),
        ("Teams", NotifyWorkflows, "workflows?://"),
    )
    for service, plugin, scheme in kinds:
        with suppress(Exception):  # its message quotes the address
            found = (plugin.parse_url if re.match(scheme, address) else plugin.parse_native_url)(address)
            options = {name: value for name, value in found.items() if name in _CHANNEL_OPTIONS}
            return service, plugin(**options, include_image=False, include_footer=False, wrap=True)
    raise InputError(
        "address: paste the whole address of a Slack incoming webhook or of a Teams workflow, "
        "or an Apprise URL that begins with slack:// or workflows://"
    )


def _setback(error: BaseException | None, status: str) -> Setback:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code = max(code for code, _ in error.recipients.values())
        if code >= 500:
            return Setback(f"The server refused this address ({code}).", "address")
        return Setback(f"The server put off this address ({code}).", "notice")
    if isinstance(error, smtplib.SMTPDataError):
        return Setback(f"The server did not take this message ({error.smtp_code}).", "notice")
    if isinstance(error, smtplib.SMTPSenderRefused):
        return Setback(f"The server refused the sender, or wants a password ({error.smtp_code}).")
    cause = error
    while cause:
        if known := next((words for kind, words in _CAUSES if isinstance(cause, kind)), None):
            return Setback(known)
        cause = cause.__context__
    if status := str(getattr(error, "smtp_code", status)):
        return Setback(f"It answered with status {status}.")
    return Setback(f"Sending failed ({type(error).__name__})." if error else "Sending failed.")


class _Witness(logging.Filter):
    """Apprise returns only False, and logs the cause beside secrets. This notes it, and drops the line."""

    seen = threading.local()

    def begin(self) -> None:
        logger = logging.getLogger("apprise")
        logger.setLevel(logging.DEBUG)
        logger.addFilter(self)
        logging.getLogger("urllib3").setLevel(logging.ERROR)  # it logs each URL
        self.seen.error, self.seen.status = None, ""

    def filter(self, record: logging.LogRecord) -> bool:
        self.seen.error = sys.exception() or getattr(self.seen, "error", None)
        if record.levelno >= logging.WARNING and (found := re.search(r"error=(\d{3})\b", str(record.msg))):
            self.seen.status = found[1]
        return False


_witness = _Witness()
