"""A URL with pages, on a real server."""

import json

import httpx
import pytest

from extraboard.feeds.following import fetching, paging
from extraboard.feeds.following.links import next_in
from tests.feeds.following.dispatch import page, web_server
from tests.feeds.following.following import shift, table
from tests.feeds.following.test_polling import poll

FIRST, SECOND = "/absences", "/absences?page=2"


def rows(first, last):
    times = ("2026-03-{:02}T06:00", "2026-03-{:02}T14:00")
    return [
        {"id": n, "employee": f"E{n}", "start": times[0].format(5 + n % 5), "end": times[1].format(5 + n % 5)}
        for n in range(first, last)
    ]


def linked(found, link):
    return page(found, **{"Link": f'<{link}>; rel="next"'} if link else {})


STYLES = {
    "link": (linked, ""),
    "odata 4": (lambda found, link: page({"value": found, "@odata.nextLink": link}), ""),
    "odata 4.01": (lambda found, link: page({"@nextLink": link, "value": found}), ""),
    "odata 3": (lambda found, link: page({"value": found, "odata.nextLink": link}), ""),
    "odata 2": (lambda found, link: page({"d": {"results": found, "__next": link}}), ""),
    "named": (lambda found, link: page({"data": found, "paging": {"on": link}}), 'next_page = "paging.on"'),
    "relations": (
        lambda found, link: page({"items": found, "links": [{"rel": "next", "href": link}]}),
        'next_page = "links.next"',
    ),
    "cursor": (
        lambda found, link: page({"data": found, "cursor": "2", "has_more": bool(link)}),
        'next_page = "cursor"\npage_parameter = "page"',
    ),
    "header": (
        lambda found, link: page(found, X_Next_Page="2" if link else ""),
        'next_page = "X-Next-Page"\npage_parameter = "page"',
    ),
}


@pytest.mark.parametrize("style", STYLES)
def test_rows_pushed_to_a_second_page_stay(north, server, style):
    answer, settings = STYLES[style]
    server.pages = {FIRST: answer(rows(0, 100), None)}
    poll(north, server.url, settings)
    server.pages = {FIRST: answer(rows(30, 130), "?page=2"), SECOND: answer(rows(0, 30), None)}
    north.wait(minutes=1)
    assert (len(north.absent()), north.alerts()) == (130, [])
    server.pages[SECOND] = answer([], None)
    north.wait(minutes=1)
    assert (len(north.absent()), north.alerts()) == (100, [])


@pytest.mark.parametrize(
    ("header", "link"),
    [
        ('</a>; rel="prev", </b?x=1,2;3>; rel="next"', "/b?x=1,2;3"),
        ('</a>; title="x, </c>; rel=next"; rel=last,</b>;REL=Next', "/b"),
        ('</b>; rel="last next"', "/b"),
        ('</b>; rel="prev"; rel="next"', None),
        ('</b>; rel="next-archive", </c>; rel=next; anchor="/other"', None),
    ],
)
def test_link_headers(header, link):
    assert next_in(httpx.Headers({"Link": header})) == link


@pytest.mark.parametrize(
    ("second", "alert"),
    [
        (page("", 500), "after page 1, the next cannot be read: it answers 500"),
        (page(""), "the next is blank"),
        (page("<html>Please sign in</html>"), "page 2 is a web page"),
        (page({"error": "try later"}), "page 2"),
        (page(json.dumps({"value": rows(7, 9)})[:-1] + ', "@odata.nextLink": "?pa'), "not valid JSON"),
        (linked({"value": []}, FIRST), "leads back to an earlier page"),
        (linked({"value": []}, "mailto:dispatch"), "no web address"),
        (page({"value": [], "nextPageToken": "x"}), "'nextPageToken' tells of more pages"),
        (page({"value": [], "_links": {"next": {"href": "/x"}}}), "'_links.next.href' tells of more"),
        (page({"value": [], "meta": {"has_more": True}}), "'meta.has_more' tells of more"),
        (page({"value": [], "total_pages": 3}), "'total_pages' tells of more"),
        (page({"value": [], "@odata.count": 10}), "counts 10 rows and gave 8"),
        (page({"value": []}, X_Total_Count=10), "counts 10 rows and gave 8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_snapshot_that_was_not_read_whole_retracts_nothing(north, server, second, alert):
    server.pages = {FIRST: page({"value": rows(0, 9)})}
    poll(north, server.url)
    server.pages = {FIRST: linked({"value": rows(2, 10)}, SECOND), SECOND: second}
    north.wait(minutes=1)
    (message,) = north.alerts()
    assert (len(north.absent()), alert in message) == (10, True), message
    server.pages[SECOND] = page({"value": rows(1, 2)})
    north.wait(minutes=1)
    assert (len(north.absent()), north.alerts()) == (9, [])


@pytest.mark.parametrize(
    ("module", "limit", "most", "alert"),
    [(paging, "MOST_PAGES", 3, "limit of 3 pages"), (fetching, "MOST_SNAPSHOT_BYTES", 300, "over the limit")],
)
def test_endless_pages_meet_a_limit(north, server, monkeypatch, module, limit, most, alert):
    monkeypatch.setattr(module, limit, most)
    server.pages = {f"{FIRST}?{n}": linked(rows(n, n + 1), f"?{n + 1}") for n in range(9)}
    poll(north, f"{server.url}?0")
    assert (north.absent(), alert in north.alerts()[0]) == (["E0", "E1", "E2"], True)


def test_keys_that_tell_of_no_pages(north, server):
    calm = {"next_update": "soon", "next": None, "has_more": False, "count": 3, "total_pages": 1}
    server.pages = {FIRST: page({"value": rows(0, 3)} | calm)}
    poll(north, server.url)
    assert (len(north.absent()), north.alerts()) == (3, [])
    server.pages = {FIRST: page({"value": rows(0, 3), "total": 24})}
    north.wait(minutes=1)
    assert 'next_page = ""' in north.alerts()[0]
    poll(north, server.url, 'next_page = ""')
    assert north.alerts() == []


def test_pages_are_one_file(north, server):
    """Two nameless people miss one shift, and only the second page settles the order of day and month."""
    same, header = "05/03/2026 06:00,05/03/2026 14:00", "start,end"
    server.pages = {
        FIRST: linked(table(same, header=header), SECOND),
        SECOND: page(
            table(
                "27/02/2026 14:00,27/02/2026 06:00", "05/03/2026 14:00,05/03/2026 06:00", header="end,start"
            )
        ),
    }
    poll(north, server.url)
    assert north.times() == ["02-27 06:00", "03-05 06:00", "03-05 06:00"]


def test_an_unchanged_first_page_hides_no_change_to_the_rest(north, server):
    server.pages = {FIRST: page(table(shift(1, 9)), ETag='"1"'), SECOND: page(table(shift(2, 9)))}
    poll(north, server.url)
    server.pages[FIRST].headers["Link"] = f"<{SECOND}>; rel=next"
    north.wait(minutes=1)
    server.pages[SECOND] = page(table(shift(2, 9), shift(3, 9)))
    north.wait(minutes=1)
    assert north.absent() == ["E1", "E2", "E3"]


@pytest.mark.parametrize(("user", "sent"), [("", "Bearer hunter2"), ("a:b@", "Basic YTpi")])
def test_credentials_stay_with_their_origin(north, server, monkeypatch, user, sent):
    monkeypatch.setenv("DISPATCH_TOKEN", "hunter2")
    with web_server() as elsewhere:
        server.pages = {
            f"{FIRST}?key=hunter2": page(
                rows(0, 1), Link=f"<{server.url}?page=2>; rel=next", Set_Cookie="s=1"
            ),
            SECOND: linked(rows(1, 2), elsewhere.url),
        }
        elsewhere.pages = {FIRST: linked(rows(2, 3), "?page=2"), SECOND: page(rows(3, 4))}
        url = server.url.replace("//", f"//{user}") + "?key=hunter2"
        poll(north, url, "" if user else 'token_env = "DISPATCH_TOKEN"')
    assert len(north.absent()) == 4
    assert [(each["Authorization"], each["Cookie"]) for each in server.requests] == [
        (sent, None),
        (sent, "s=1"),
    ]
    assert [(each["Authorization"], each["Cookie"]) for each in elsewhere.requests] == [(None, None)] * 2
    assert elsewhere.paths == [FIRST, SECOND]
