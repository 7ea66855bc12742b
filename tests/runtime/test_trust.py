"""An agency's own certificate authority, on a real server."""

import ssl

import pytest

from extraboard.domain.errors import NoResult
from extraboard.feeds.following.fetching import Fetcher
from extraboard.feeds.mapping import LiveSource
from extraboard.runtime.trust import trusted
from tests.feeds.following.dispatch import web_server
from tests.runtime.test_security import certificate


@pytest.mark.parametrize("place", ["nowhere", "system", "variable"])
def test_it_is_trusted_from_the_system_or_a_variable(place, tmp_path, monkeypatch, request):
    authority, key = certificate(tmp_path, "agency")
    served = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    served.load_cert_chain(authority, key)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    if place == "variable":
        monkeypatch.setenv("SSL_CERT_FILE", str(authority))
    if place == "system":  # a stand-in for the store, which a test must not change
        monkeypatch.setattr(
            ssl.SSLContext, "set_default_verify_paths", lambda own: own.load_verify_locations(authority)
        )
    trusted.cache_clear()
    request.addfinalizer(trusted.cache_clear)
    with web_server(served) as server:
        fetcher = Fetcher(LiveSource(url=server.url))
        request.addfinalizer(fetcher.close)
        if place == "nowhere":
            with pytest.raises(NoResult, match="CERTIFICATE_VERIFY_FAILED"):
                fetcher.get(fetcher.url)
        else:
            assert fetcher.get(fetcher.url).status == 200
