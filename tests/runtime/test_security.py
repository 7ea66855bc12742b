"""TLS and SASL, against a broker that demands them."""

import secrets
import ssl
from contextlib import closing

import pytest

from extraboard.domain.errors import InputError, NoResult
from extraboard.live.kafka import Kafka
from extraboard.live.loops import Loops
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.kafka.client import tls_context
from extraboard.runtime.kafka.reader import Reader
from extraboard.runtime.sending import send
from tests.support.kafka import broker
from tests.support.programs import certificate, free_port, wait_for
from tests.support.tally import Tally, absence, roster

PASSWORD = secrets.token_hex(8)
LISTENERS = {"MUTUAL": "SSL", "SECURED": "SASL_SSL", "BARE": "SASL_PLAINTEXT"}
LOGIN = {"kafka_username": "planner", "kafka_password": PASSWORD}


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder, ports = tmp_path_factory.mktemp("keys"), {name: free_port() for name in LISTENERS}
    (ca, key), client = certificate(folder, "broker"), certificate(folder, "client")
    (folder / "keystore.pem").write_text(key.read_text() + ca.read_text())
    addresses = "".join(f",{name}://127.0.0.1:{port}" for name, port in ports.items())
    modules = "org.apache.kafka.common.security"
    scram = f"{modules}.scram.ScramLoginModule required;"
    plain = f'{modules}.plain.PlainLoginModule required user_planner="{PASSWORD}";'

    def secure(properties):
        properties["listeners"] += addresses
        properties["advertised.listeners"] += addresses
        properties["listener.security.protocol.map"] += "".join(f",{a}:{b}" for a, b in LISTENERS.items())
        return properties | {
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": folder / "keystore.pem",
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": client[0],
            "listener.name.mutual.ssl.client.auth": "required",
            "listener.name.secured.sasl.enabled.mechanisms": "SCRAM-SHA-512",
            "listener.name.secured.scram-sha-512.sasl.jaas.config": scram,
            "listener.name.bare.sasl.enabled.mechanisms": "PLAIN",
            "listener.name.bare.plain.sasl.jaas.config": plain,
        }

    right = {
        "MUTUAL": {"kafka_ca_file": ca, "kafka_cert_file": client[0], "kafka_key_file": client[1]},
        "SECURED": {"kafka_ca_file": ca, "kafka_sasl_mechanism": "SCRAM-SHA-512", **LOGIN},
        "BARE": LOGIN,
    }

    def deployment(listener, **changes):
        place = {"kafka_brokers": f"127.0.0.1:{ports[listener]}", "kafka_topic_prefix": listener}
        return Deployment(**place, kafka_partitions=1, **right[listener] | changes)

    user = ["--add-scram", f"SCRAM-SHA-512=[name=planner,password={PASSWORD}]"]
    with broker(adjust=secure, format_options=user):
        yield deployment


@pytest.mark.slow
@pytest.mark.parametrize("listener", LISTENERS)
def test_a_service_takes_and_emits_events(secured, listener, tmp_path):
    deployment = secured(listener, data_dir=tmp_path)
    tally, loops = Tally(deployment.open_store(create=True)), Loops()
    send(deployment, [roster(), absence("a")])
    transport = Kafka(deployment, tally.engine, [tally.runner], loops.stop)
    try:
        for loop in transport.loops:
            loops.start(loop)
        wait_for(lambda: tally.taken() == ["a"] and not tally.unsent(), 120)
    finally:
        loops.end(60)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("listener", "changes", "hint"),
    [
        ("SECURED", {"kafka_password": "wrong"}, "Authentication failed"),
        ("BARE", {"kafka_password": "wrong"}, "Authentication failed"),
        ("SECURED", {"kafka_ca_file": None, "kafka_tls": True}, "certificate verify failed"),
        ("MUTUAL", {"kafka_cert_file": None, "kafka_key_file": None}, "cannot be used"),
    ],
)
def test_wrong_credentials_are_reported_without_the_password(secured, listener, changes, hint):
    with pytest.raises(NoResult, match=hint) as refusal:
        send(secured(listener, **changes), [roster()])
    assert "wrong" not in str(refusal.value) and PASSWORD not in str(refusal.value)


@pytest.mark.slow
def test_an_agencys_own_authority_is_trusted_from_the_system(secured, monkeypatch):
    authority = secured("SECURED").kafka_ca_file
    monkeypatch.setattr(  # a stand-in for the store, which a test must not change
        ssl.SSLContext, "set_default_verify_paths", lambda own: own.load_verify_locations(authority)
    )
    deployment = secured("SECURED", kafka_ca_file=None, kafka_tls=True)
    send(deployment, [roster()])
    with closing(Reader(deployment)) as reader:
        assert sum(reader.ends(["divisions"]).values()) > 0


def test_a_file_that_is_no_certificate_is_named(tmp_path):
    (tmp_path / "ca.pem").write_text("not PEM")
    with pytest.raises(InputError, match="EXTRABOARD_KAFKA_CA_FILE"):
        tls_context(Deployment(kafka_ca_file=tmp_path / "ca.pem"))
