"""What users can see of an installation. Lists that may gain entries are keyed, so that additions pass."""

import csv

from prometheus_client.parser import text_string_to_metric_families

_NORTH = "division=north&horizon=2026-01-04"
_PAGES = (
    *("/", "/alerts", "/healthz", "/readyz", "/openapi.json", "/upload?division=north"),
    *(f"/{page}?{_NORTH}" for page in ("monitor", "markup", "markup/print", "markup.xlsx", "fairness")),
    *(f"/markup?{_NORTH}&draft=2", f"/reserve?{_NORTH}&reserve=R1", "/day?division=north&date=2026-01-05"),
)


def _by(key, entries):
    return {str(entry[key]): entry for entry in entries}


def _headlines(site, division):
    listed = site.get("markups", division=division)
    return {f"{each['horizon_start']} v{each['version']} draft {each['draft']}": each for each in listed}


def _markup(site, division, headline):
    which = {"draft": headline["draft"]} if headline["draft"] else {"version": headline["version"]}
    return site.get(f"markups/{headline['horizon_start']}", division=division, **which)


def _scores(site, division, start):
    scores = site.get(f"scores/{start}", division=division)
    return scores | {"days": _by("date", scores["days"])}


def _whole_division(site, division):
    headlines = _headlines(site, division)
    starts = sorted({each["horizon_start"] for each in headlines.values()})
    sheet = site.http.get("/markup.csv", params={"division": division, "horizon": starts[-1]})
    return {
        "headlines": headlines,
        "markups": {name: _markup(site, division, each) for name, each in headlines.items()},
        "horizons": _by("horizon_start", site.get("scores", division=division)),
        "scores": {start: _scores(site, division, start) for start in starts},
        "markup.csv": list(csv.DictReader(sheet.content.decode("utf-8-sig").splitlines())),
    }


def everything(site):
    """Every field of every answer of the API. It is for what was stored, and not worked out anew."""
    divisions = _by("division", site.get("divisions"))
    return {
        "divisions": divisions,
        "alerts": {state: _by("alert", site.get("alerts", state=state)) for state in ("open", "cleared")},
        **{division: _whole_division(site, division) for division in divisions},
    }


def pages(site):
    answers = {path: site.http.get(path) for path in _PAGES}
    return {path: [answer.status_code, answer.headers["content-type"]] for path, answer in answers.items()}


def at_rest(site):
    """Nothing needs to be running."""
    status = site.ask("status")
    waits = status["outbox_age_seconds"] > 0
    return {
        "status": status | {"divisions": _by("division", status["divisions"]), "outbox_age_seconds": waits},
        "dead letters": site.ask("dead-letters", "list"),
    }


def _day(score):
    facts = {name: score[name] for name in ("version", "final", "unknown", "agency_cancelled_hours")}
    return facts | {"realized": score["realized"], "open_work": (score["periods"] or {}).get("open_work")}


def figures(site):
    """Which markups there are, and what each closed day brought. No new forecast or solve bears on these."""
    seen = {}
    for division in (each["division"] for each in site.get("divisions")):
        headlines = _headlines(site, division)
        starts = sorted({each["horizon_start"] for each in headlines.values()})
        days = (day for start in starts for day in _scores(site, division, start)["days"].values())
        closed = {day["date"]: _day(day) for day in days if day["final"]}
        seen[division] = {"markups": list(headlines), "days": closed}
    queues = {name: site.node.metric(f"extraboard_{name}") for name in ("parked_events", "dead_letters")}
    return seen | queues | {"failing": site.node.metric("extraboard_failing")}


def metrics(site):
    """Each one's type and the names of its labels."""
    return {
        family.name: {
            "type": family.type,
            "labels": {name: True for s in family.samples for name in s.labels},
        }
        for family in text_string_to_metric_families(site.node.get("/metrics").text)
        if family.name.startswith("extraboard_") and not family.name.endswith("_created")
    }
