"""Whose certificates are trusted when we call a web server or a broker."""

import os
import ssl
from functools import cache

import certifi
import truststore


@cache
def trusted() -> ssl.SSLContext:
    """It is shared, so change nothing in it."""
    return new_context()


def new_context() -> ssl.SSLContext:
    """The system's store has an agency's own authority. certifi serves where the system has no store."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    file, folder = os.environ.get("SSL_CERT_FILE") or None, os.environ.get("SSL_CERT_DIR") or None
    context.load_verify_locations(file or (None if folder else certifi.where()), folder)
    return context
