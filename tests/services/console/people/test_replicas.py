"""Two console processes on Kafka and PostgreSQL, as they are deployed."""

import httpx
import pytest

from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.console.accounts.sessions import COOKIE
from extraboard.services.markup_solver.rankings import present
from tests.services.console.records.clerk import ROSTER, SETTINGS
from tests.support.people import PASSWORD, bearer, shown_secret
from tests.support.processes import Site


@pytest.mark.slow
def test_a_reserve_moves_between_replicas_and_no_log_holds_a_secret(kafka, postgres, tmp_path):
    (folder := tmp_path / "north").mkdir()
    (folder / "division.toml").write_text(SETTINGS)
    (folder / "reserves.csv").write_text(ROSTER)
    with Site.on(tmp_path, kafka, postgres) as site, httpx.Client(timeout=60, trust_env=False) as browser:
        nodes = [site.start("console"), site.start("console", "markup-solver")]
        one, two = (f"http://127.0.0.1:{node.wait_until_ready().port}" for node in nodes)
        assert site.command("import", folder).code == 0
        who = ("0801", "--role", "reserve", "--division", "north", "--reserve", "0801")
        link = site.command("users", "add", *who, "--json").json["link"].partition("key=")[2]

        def solver_has():
            with reading(site.engine) as connection:
                return {id_: own.choices for id_, own in present(Store(connection, "north", None)).items()}

        assert browser.get(f"{one}/welcome", params={"key": link}).status_code == 200
        assert browser.post(f"{one}/sign-in", data={"name": "a\0b", "password": PASSWORD}).status_code == 422
        welcome = {"key": link, "password": PASSWORD, "again": PASSWORD}
        assert [browser.post(f"{each}/welcome", data=welcome).status_code for each in (two, one)] == [
            303,
            410,
        ]
        site.wait_for(lambda: browser.get(f"{one}/me").status_code == 200)
        browser.post(f"{one}/me/choices", data={"choice": ["Mon-Tue", "Tue-Wed"]})
        assert browser.get(f"{two}/api/v1/me").json()["choices"] == ["Mon-Tue", "Tue-Wed"]
        site.wait_for(lambda: solver_has() == {"0801": ("Mon-Tue", "Tue-Wed")})

        feed, session = shown_secret(browser.post(f"{one}/me/calendar")), browser.cookies[COOKIE]
        assert browser.get(feed.replace(one, two)).text.startswith("BEGIN:VCALENDAR")
        assert browser.get(f"{two}/api/v1/me", headers=bearer(session)).status_code == 401
        assert site.command("users", "remove", "0801").code == 0
        assert [browser.get(url).status_code for url in (f"{one}/me", f"{two}/me", feed)] == [401, 401, 410]
        logs = "".join(node.log.read_text() for node in nodes)
    assert "choices.ranked" in logs
    assert [each for each in (link, PASSWORD, session, feed.partition("key=")[2]) if each in logs] == []
