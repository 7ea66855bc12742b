"""The check itself: models are changed as a developer might change them."""

import json
import shutil
from typing import Annotated, Literal

import pytest
from pydantic import AfterValidator, Field, create_model

from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Date, Id, Instant
from extraboard.domain.settings import Rules, Settings
from extraboard.events.absences import AbsenceReported, VacanciesListed
from extraboard.events.catalogue import BY_TYPE
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.markups import Line, MarkupPublished
from tests.contract import folder
from tests.contract.__main__ import regenerate
from tests.contract.compatibility import breaks
from tests.contract.json_schema import schema_of


def changed(model, **fields):
    return create_model(f"Changed{model.__name__}", __base__=model, __doc__="Other words.", **fields)


def with_rules(**fields):
    rules = changed(Rules, **fields)
    return changed(DivisionConfigured, settings=changed(Settings, rules=(rules, rules())))


def with_roles(*names):
    return changed(AbsenceReported, role=(Annotated[Id, OpenList(names)], "regular"))


def broken_by(kind):
    return breaks(schema_of(BY_TYPE[kind.event_type()]), schema_of(kind))


@pytest.mark.parametrize(
    "kind",
    [
        changed(AbsenceReported),
        changed(AbsenceReported, depot=(str | None, None)),
        with_rules(award=(Literal["seniority", "optimized"], "optimized")),
        with_roles("reserve", "regular", "trainee"),
        changed(AbsenceReported, planned=(bool, Field(False, description="Reworded."))),
        changed(MarkupPublished, lines=tuple[changed(Line, badge=(str, "")), ...]),
        with_rules(title=(int, 3)),
    ],
)
def test_prose_and_optional_fields_break_nobody(kind):
    assert broken_by(kind) == []


@pytest.mark.parametrize(
    ("kind", "complaint"),
    [
        (changed(AbsenceReported, depot=str), "event.data.depot: is now required"),
        (changed(AbsenceReported, planned=bool), "event.data.planned: is now required"),
        (changed(AbsenceReported, id=(Id, "x")), "event.data.id: is now optional"),
        (changed(AbsenceReported, id=int), "event.data.id: type was string and is integer"),
        (changed(AbsenceReported, id=(str, Field(min_length=1, max_length=9))), "event.data.id: maxLength"),
        (changed(AbsenceReported, id=(str, Field(min_length=1))), "event.data.id: maxLength"),
        (changed(AbsenceReported, end=Date), "event.data.end: format"),
        (changed(AbsenceReported, end=Instant | None), "event.data.end: anyOf"),
        (changed(AbsenceReported, employee=(int | None, None)), "event.data.employee: type"),
        (
            with_rules(award=(Literal["optimized", "seniority", "x"], "optimized")),
            "event.data.settings.rules.award: enum",
        ),
        (
            with_rules(award=(Annotated[Id, OpenList(("optimized", "seniority"))], "optimized")),
            "event.data.settings.rules.award: enum",
        ),
        (with_roles("regular"), "event.data.role: 'reserve' is no longer on its open list"),
        (changed(AbsenceReported, role=(Id, "regular")), "event.data.role: 'regular' is no longer"),
        (changed(AbsenceReported, role=(Literal["regular", "reserve"], "regular")), "event.data.role: enum"),
        (changed(AbsenceReported, planned=(bool, True)), "event.data.planned: default was False and is True"),
        (changed(VacanciesListed, duties=dict[Date, str]), "event.data.duties{}: type"),
        (
            changed(MarkupPublished, lines=tuple[changed(Line, days=int), ...]),
            "event.data.lines[].days: type",
        ),
        (with_rules(require_approval=(bool, True)), "event.data.settings.rules.require_approval: default"),
    ],
)
def test_anything_else_is_named(kind, complaint):
    assert any(line.startswith(complaint) for line in broken_by(kind)), broken_by(kind)


def test_a_list_that_the_first_release_closed_may_open_but_keeps_its_names():
    first = schema_of(changed(AbsenceReported, role=(Literal["regular", "reserve"], "regular")))
    assert breaks(first, schema_of(with_roles("regular", "reserve", "trainee"))) == []
    assert breaks(first, schema_of(with_roles("regular"))) == [
        "event.data.role: 'reserve' is no longer on its open list, and producers may send it"
    ]


def test_a_field_may_not_go():
    before = schema_of(changed(AbsenceReported, depot=(str | None, None)))
    assert breaks(before, schema_of(AbsenceReported)) == [
        "event.data.depot: is gone, and consumers may read it"
    ]


def refuse(value):
    raise ValueError("no longer")


class Moved(AbsenceReported):
    topic = "shapes"


@pytest.mark.parametrize(
    ("kind", "complaint"),
    [
        (None, "the type is gone"),
        (Moved, "it has moved from the topic absences to shapes"),
        (
            changed(AbsenceReported, id=Annotated[Id, AfterValidator(refuse)]),
            "its example is no longer accepted",
        ),
    ],
)
def test_what_no_schema_shows_is_caught_too(kind, complaint):
    type_ = AbsenceReported.event_type()
    assert f"{type_}: {complaint}" in folder.breaks(folder.read(folder.SCHEMAS), BY_TYPE | {type_: kind})


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(folder.SCHEMAS, tmp_path / "schemas")


def as_if_it_had_been(copy, change):
    path = copy / f"events/{AbsenceReported.event_type()}.json"
    schema = json.loads(path.read_text())
    change(schema["definitions"]["AbsenceReported"]["properties"])
    path.write_text(json.dumps(schema))


@pytest.mark.slow
def test_regenerating_takes_in_a_compatible_change_and_removes_strays(copy):
    as_if_it_had_been(copy, lambda fields: fields.pop("planned"))
    (copy / "events/stray.json").write_text("{}")
    regenerate(copy)
    assert folder.read(copy) == folder.read(folder.SCHEMAS)


def test_regenerating_cannot_hide_a_break(copy):
    as_if_it_had_been(copy, lambda fields: fields.update(depot={"type": "string"}))
    before = folder.read(copy)
    with pytest.raises(SystemExit, match="depot: is gone"):
        regenerate(copy)
    assert folder.read(copy) == before


@pytest.mark.parametrize("name", [folder.DOCUMENT, "events/extraboard.day.closed.v1.json"])
def test_nor_can_deleting_a_file(copy, name):
    (copy / name).unlink()
    with pytest.raises(SystemExit, match="nothing to compare with"):
        regenerate(copy)
