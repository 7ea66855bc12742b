"""Files as people save them."""

import json

import pytest

from extraboard.domain.errors import InputError
from tests.feeds.files import wall, workbook

HEADER = ["employee", "start", "end"]
ROWS = [["Müller", "2026-03-16 06:00", "2026-03-16 14:00"], ["007", "2026-03-17 22:00", "2026-03-18 01:30"]]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
MEANT = [("Müller", "2026-03-16 06:00", 480), ("007", "2026-03-17 22:00", 210)]


def text(separator=",", line_end="\n", cell="{}", header=HEADER):
    return "".join(separator.join(map(cell.format, row)) + line_end for row in [header, *ROWS])


def meaning(folder, content):
    return [(p.employee, wall(p.start), (p.end - p.start) / 60) for p in folder.pieces(content)]


SAVED = {
    "commas": text(),
    "semicolons": text(";"),
    "tabs": text("\t"),
    "bars": text("|"),
    "Windows line ends": text(line_end="\r\n"),
    "old Mac line ends": text(line_end="\r"),
    "no last line end": text().rstrip(),
    "blank rows": text(line_end="\n\n,,\n"),
    "a separator after each row": text(line_end=",\n"),
    "padded": text(cell="  {}\xa0"),
    "quoted": text(", ", cell='"{}"'),
    "formulas that keep zeros": text(cell='="{}"'),
    "title rows": "Absence report\nPrinted 3/20/2026, page 1\n\n" + text(";"),
    "Excel's separator line": "sep=;\n" + text(";"),
    "capitals": text(header=["EMPLOYEE", "START", "END"]),
    "synonyms": text(header=["Badge #", "Sign-On Time", "Sign Off"]),
    "German": text(";", header=["Personalnr.", "Beginn", "Ende"]),
    **{
        name: text().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    "JSON": json.dumps(RECORDS),
    "JSON, indented, in UTF-16": json.dumps(RECORDS, indent=2, ensure_ascii=False).encode("utf-16"),
    "JSON in an envelope": json.dumps({"page": {"n": 1}, "errors": [], "data": {"rows": RECORDS}}, indent=1),
    "JSON Lines": "\r\n\r\n".join(map(json.dumps, RECORDS)),
    "xlsx": workbook(Sheet1=[HEADER, *ROWS]),
    "xlsx with notes and a title": workbook(Notes=[["Read me"]], March=[["Absences"], [], HEADER, *ROWS]),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_absences(folder, form):
    assert meaning(folder, SAVED[form]) == MEANT
    assert folder.outcomes == {"accepted": 2}


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łukasz Żółć", "cp1250"), ("Şükrü Çağlar", "cp1254"), ("Иванов Сергей", "cp1251")]
)
def test_a_guessed_encoding_is_named(folder, name, encoding):
    assert meaning(folder, text().replace("Müller", name).encode(encoding))[0][0] == name
    assert f"was read as {encoding}" in folder.warnings


def test_the_mapping_can_state_the_encoding(folder):
    folder.configure('absences.encoding = "koi8-r"')
    assert meaning(folder, text().replace("Müller", "Юн").encode("koi8-r"))[0][0] == "Юн"


def test_totals_and_repeated_headers_are_counted_as_filtered(folder):
    assert meaning(folder, text() + text() + "Total:,,11.5\n") == MEANT
    assert folder.outcomes == {"accepted": 2, "duplicate": 2, "filtered": 2}


def test_a_cell_may_hold_line_breaks_but_a_stray_quote_swallows_no_row(folder):
    row = "2026-03-16 06:00,2026-03-16 14:00"
    content = f'employee,start,end,note\nA,{row},"ill,\nsays ""he"""\nB,{row},"ill\nC,{row},\nD,{row},a,b\n'
    assert [piece.employee for piece in folder.pieces(content)] == ["A", "C"]
    assert [(line, reason[:16]) for line, reason in folder.report.rejected] == [
        (4, "a quotation mark"),
        (6, "it has 5 cells, "),
    ]


def test_json_keeps_ids_as_text_and_nested_keys_can_be_mapped(folder):
    records = [RECORDS[0] | {"employee": None, "crew": {"badge": 12345678901234567890}}]
    folder.configure('absences.columns.employee = "crew.badge"')
    assert meaning(folder, json.dumps(records))[0][0] == "12345678901234567890"


def test_a_bad_json_line_is_rejected_alone(folder):
    first, second = map(json.dumps, RECORDS)
    assert meaning(folder, f"{first}\n{second[:20]}\n[1]\n{second}\n") == MEANT
    assert [line for line, _ in folder.report.rejected] == [2, 3]


def test_a_workbook_s_rejections_carry_the_sheet_s_row_numbers(folder):
    folder.pieces(workbook(Sheet1=[[], [], [None, *HEADER], [None, *ROWS[0]], [None, "X", "soon", "late"]]))
    assert [line for line, _ in folder.report.rejected] == [5]


def test_of_several_sheets_one_is_read_and_the_others_are_named(folder):
    book = workbook(North=[HEADER, ROWS[0]], South=[HEADER, ROWS[1]])
    assert meaning(folder, book) == MEANT[:1]
    assert "only 'North' was read, not 'South'" in folder.warnings
    assert folder.report.choices == [("sheet", ("*", "North", "South"))]
    assert meaning(folder.configure('absences.sheet = "south"'), book) == MEANT[1:]
    assert meaning(folder.configure('absences.sheet = "*"'), book) == MEANT


def test_a_sheet_that_is_not_there_is_refused(folder):
    with pytest.raises(InputError, match="has no sheet 'May'; it has March"):
        folder.configure('absences.sheet = "May"').pieces(workbook(March=[HEADER, *ROWS]))


def test_sheet_also_chooses_among_the_lists_of_a_json_document(folder):
    document = json.dumps({"closed": RECORDS[:1], "open": RECORDS[1:]})
    assert meaning(folder.configure('absences.sheet = "open"'), document) == MEANT[1:]


@pytest.mark.parametrize("sheet", ["", 'absences.sheet = "data.pieces"'])
def test_a_list_inside_each_record_gives_a_row_for_each_item(folder, sheet):
    pieces = [{"start": start, "end": end} for _, start, end in ROWS]
    events = [{"id": "e1", "employee": "A", "data": {"pieces": pieces}}, {"id": "e2", "data": {}}]
    for content in (json.dumps(events), "\n".join(map(json.dumps, events))):
        assert meaning(folder.configure(sheet), content) == [("A", *each[1:]) for each in MEANT]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7\n", "is not a table"),
        (bytes(range(256)) * 8, "is not a table"),
        ("<!DOCTYPE html><title>Sign in</title>", "is a web page"),
        (SAVED["xlsx"][:900], "cannot be read as a workbook"),
        (SAVED["JSON"][:-30], "line 1: this is not valid JSON"),
        ("who,when\nA,today\n", "has no column for start or end.*Line 1 has 'who', 'when'"),
        ("employee,start\nA,2026-03-16 06:00\n", "has no column for end"),
        ("start,start,end\n", "two columns are named 'start'"),
    ],
    ids=range(8),
)
def test_what_is_no_absence_file_is_refused_with_the_cause(folder, content, message):
    with pytest.raises(InputError, match=message):
        folder.pieces(content)
