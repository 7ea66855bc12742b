import pytest
from psycopg.conninfo import conninfo_to_dict

from extraboard.domain.errors import InputError
from extraboard.runtime.database import open_url
from extraboard.runtime.database_url import connection_parameters
from tests.support.programs import free_port
from tests.support.traffic import scalar


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://u:p%40ss@db1:5432,db2:5433/x?target_session_attrs=any",
        "postgres://u@db1,db2:5433/x",
        "postgresql://[::1]:5432,[::2]:5433/x",
        "postgresql://%2Fvar%2Frun%2Fpostgresql/my%20base",
        "postgresql:///x?host=/tmp&options=-c%20search_path%3Dours",
        "postgresql://USER@db/extraboard?sslmode=verify-full&sslrootcert=/etc/agency.pem",
        "host=db dbname=extraboard password='a b'",
    ],
)
def test_it_means_what_it_means_to_libpq(url):
    assert conninfo_to_dict(url).items() <= connection_parameters(url).items()


def test_sqlalchemys_forms_are_read_too():
    read = connection_parameters("postgresql+psycopg://u:a/b?c#d@/x?host=db1:1&host=db2:2")
    assert (read["password"], read["host"], read["port"]) == ("a/b?c#d", "db1,db2", "1,2")
    assert read["target_session_attrs"] == "read-write"


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("mysql://u:hush@db/x", "give postgresql://"),
        ("hush", "give postgresql://"),
        ("postgresql://u:hush@db:port/x", "give postgresql://"),
        ("postgresql://u:hush@db/x?ssl_mode=require", "'ssl_mode' is not an option"),
        ("postgresql://u:hush@db/x?prepare_threshold=never", "whole number"),
    ],
)
def test_a_wrong_one_is_refused_without_its_password(url, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        open_url(url)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize(("threshold", "prepares"), [("none", False), ("0", True)])
def test_the_host_that_answers_is_used_and_preparing_can_be_turned_off(postgres, threshold, prepares):
    url = postgres.url().replace("@", f"@127.0.0.1:{free_port()},")
    engine = open_url(f"{url}?prepare_threshold={threshold}")
    assert bool(scalar(engine, "SELECT count(*) FROM pg_prepared_statements")) == prepares
    engine.dispose()
