"""The columns of each kind of file, and the other names that they go by, the likeliest first.

Names are compared without case, accents, spaces or punctuation.
"""

from itertools import product

from extraboard.feeds.tables.header import Layout

MOST_CHOICES = 42


def _names(*parts: str) -> tuple[str, ...]:
    """Every way to take one word from each part. A dash stands for no word."""
    return tuple("".join(words).replace("-", "") for words in product(*map(str.split, parts)))


_WORK = "- absence piece shift duty run work leave trip scheduled planned"
_PERSON = "employee emp empl operator op driver staff worker badge payroll personnel person"
_NUMBER = "id no number num nr code -"
_PEOPLE = (
    *_names(_PERSON, _NUMBER),
    *_names("personalnummer personalnr persnr matricule mitarbeiter fahrer"),
)
_DATE = _names("date servicedate operatingdate operatingday serviceday workdate datum fecha data jour")


def _edge(words: str, others: str) -> tuple[str, ...]:
    return (*_names(_WORK, words, "time datetime timestamp at ts -"), *_names(others))


_TIMES = {
    "date": (
        *_names("- absence leave", "startdate begindate fromdate datefrom firstday firstdate datestart"),
        *_DATE,
        *_names("absence shift duty run", "date"),
        *_names("dateofabsence datedebut datededebut startdatum vondatum datumvon day"),
    ),
    "end_date": (
        *_names("- absence leave", "enddate todate dateto lastday lastdate dateend thrudate throughdate"),
        *_names("untildate datefin datedefin enddatum bisdatum datumbis"),
    ),
    "start": _edge(
        "start starts begin begins",
        "fromtime timefrom timestart signon signontime ontime timeon reporttime timein absentfrom from "
        "beginn dienstbeginn startzeit von debut heuredebut heurededebut inicio horainicio desde inizio van",
    ),
    "end": _edge(
        "end ends finish",
        "totime timeto timeend signoff signofftime offtime timeoff timeout stoptime absentto absentuntil "
        "until to thru through till ende dienstende endzeit bis fin heurefin heuredefin horafin hasta fine "
        "einde eind tot",
    ),
    "duration": (
        *_names("duration length", "- in", "- minutes mins min hours hrs h"),
        *_names("- absence absent work open lost cancelled canceled", "minutes mins hours hrs"),
        *_names("dauer duree duracion minuten stunden heures horas worktime"),
    ),
}
_DIVISION = _names("division garage depot base yard", "- id name code")
_TIMED = ({"start", "end"}, {"start", "duration"}, {"start", "end_date"}, {"date"})

ABSENCES = Layout(
    "absences",
    {
        "id": _names("absence record event entry", "id no number"),
        "employee": (*_PEOPLE, *_names(_PERSON, "name"), *_names("reserveid name fullname nom")),
        "role": _names("employeerole operatorrole rolle"),
        **_TIMES,
        "declared_at": (
            *_names("declared reported notified calledin callin requested", "at on datetime date - time"),
            *_names("date time", "declared reported notified requested entered"),
            *_names("entered created recorded logged submitted", "at on datetime date -"),
            *_names("gemeldet gemeldetam meldedatum declarele"),
        ),
        "planned": _names("isplanned preplanned geplant planifie"),
        "run": _names("run duty", _NUMBER),
        "division": _DIVISION,
    },
    _TIMED,
    person="employee",
)
CANCELLATIONS = Layout("cancellations", {"id": (), **_TIMES, "division": _DIVISION}, _TIMED)

_RESERVE = (*_names("reserve", _NUMBER), *_PEOPLE)
_ORDINALS = _names("first second third fourth fifth sixth seventh")
_CHOICE = "choice choices preference preferences pref bid pick wish ranking wunsch choix"


def _choice(place: int) -> tuple[str, ...]:
    ordinals = f"{place}st {place}nd {place}rd {place}th {place} {' '.join(_ORDINALS[place - 1 : place])}"
    ordinals += " top best favorite favourite preferred" * (place == 1)
    return (*_names(_CHOICE, f"{place} {place:02}"), *_names(ordinals, _CHOICE))


RESERVES = Layout(
    "reserves",
    {
        "id": _RESERVE,
        "name": _names("full employee operator driver reserve", "name") + _names("nom nombre"),
        "first_name": _names("givenname vorname prenom"),
        "last_name": _names("surname familyname nachname"),
        "seniority": _names("seniority sen", "rank no number order - date") + _names("rank anciennete"),
        "current_pattern": _names("current present -", "pattern daysoff rdo rdos offdays")
        + _names("current"),
        "kind": _names("reservekind kindofreserve"),
        "choices": _names("preferences prefs bids ranking"),
        **{f"choice_{place}": _choice(place) for place in range(1, MOST_CHOICES + 1)},
        "first_day": _names("hired hiredate hiredon dateofhire datehired startdate joined"),
        "last_day": _names("left leaves leavingdate departure departuredate terminationdate enddate"),
        "division": _DIVISION,
    },
    ({"id"},),
    person="id",
)
OPEN_DUTIES = Layout(
    "open_duties",
    {
        "date": (*_DATE, "day"),
        "duties": (*_names("open vacant known -", "duties runs shifts"), *_names("vacancies count dienste")),
        "division": _DIVISION,
    },
    ({"date", "duties"},),
)
POSTED_MARKUPS = Layout(
    "posted_markups",
    {
        "horizon_start": _names("horizon startdate start effectivedate effectivefrom weekof date"),
        "id": _RESERVE,
        "pattern": _names("daysoff rdo rdos offdays"),
        "standing": (),
        "division": _DIVISION,
    },
    ({"horizon_start", "id", "pattern"},),
    person="id",
)
SIGNUP = Layout(
    "signup",
    {name: POSTED_MARKUPS.synonyms[name] for name in ("horizon_start", "pattern", "division")}
    | {"id": (*_RESERVE, *_names("pickedby")), "kind": RESERVES.synonyms["kind"]},
    ({"horizon_start", "pattern"},),
    person="id",
)
PINS = Layout(
    "pins",
    {
        "id": _RESERVE,
        "first_day": _TIMES["date"],
        "last_day": _TIMES["end_date"],
        "run": _names("run duty", _NUMBER),
        "absence": _names("absence", "id no number"),
        "start": _names("from fromtime starttime earliest"),
        "end": _names("to totime endtime latest until"),
        "override": _names("overrides force"),
        "division": _DIVISION,
    },
    ({"id", "first_day"},),
    person="id",
)
FINISHES = Layout(
    "finishes",
    {
        "id": _RESERVE,
        "finished_at": _names("finished finish released release signoff signedoff end", "- at time"),
        "division": _DIVISION,
    },
    ({"id", "finished_at"},),
    person="id",
)
LAYOUTS = {
    each.kind: each
    for each in (ABSENCES, RESERVES, OPEN_DUTIES, CANCELLATIONS, POSTED_MARKUPS, SIGNUP, PINS, FINISHES)
}
