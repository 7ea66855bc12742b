import datetime as dt
import re
import tomllib

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import Settings
from extraboard.study.world import World, write_division
from tests.support.commands import extraboard, small_division

FIRST = ("--for", "2026-01-04")


@pytest.fixture
def folder(tmp_path):
    return small_division(tmp_path / "north")


@pytest.mark.slow
def test_init_gives_a_folder_that_makes_a_markup_and_is_never_overwritten(tmp_path):
    assert extraboard("init", tmp_path / "new").code == 0
    markup = extraboard("markup", tmp_path / "new", "--json").json
    assert len(markup["assignment"]) == 24 and markup["expected"]["cancelled_hours"] > 0
    assert markup["warnings"] == []
    assert extraboard("init", tmp_path / "new").code == 2


def test_the_sample_settings_put_the_award_first_and_show_the_true_defaults(tmp_path):
    extraboard("init", tmp_path)
    text = (tmp_path / "division.toml").read_text()
    assert next(line for line in text.splitlines() if not line.startswith("#")).startswith("rules.award")
    uncommented = tomllib.loads(re.sub(r"^# (?=\[\w+\]|(?!rate)\w+ = )", "", text, flags=re.MULTILINE))
    required = {name: uncommented[name] for name in ("name", "timezone", "first_horizon")}
    assert "costs" in uncommented
    assert Settings.model_validate(uncommented, extra="forbid") == Settings(**required)


@pytest.mark.slow
def test_the_table_shows_every_reserve_and_keeps_their_text_as_text(folder):
    (folder / "reserves.csv").write_text("id,name,choice_1\nR1,[bold]x[/] \x1b[2J,Sat-Sun\nR2,,\n")
    shown = extraboard("markup", folder, *FIRST).out
    assert "[bold]x[/]" in shown and "\x1b" not in shown
    assert re.search(r"R2 +\w{3}-\w{3} +- ", shown)
    assert "with hindsight" in shown and "Too few reserves" in shown


@pytest.mark.slow
def test_a_dispatcher_can_pin_without_a_server(folder):
    markup = extraboard(
        "markup", folder, *FIRST, "--pin", "R001=mon/tue", "--slots", "Sat-Sun=..1", "--json"
    ).json
    assert markup["assignment"]["R001"] == "Mon-Tue"
    assert list(markup["assignment"].values()).count("Sat-Sun") <= 1
    assert markup["expected_before"]["cancelled_hours"] > 0


def test_why_not_names_the_rule(folder):
    (folder / "reserves.csv").write_text("id,current_pattern\nR1,Sun-Mon\nR2,\n")
    assert "10 days in a row" in extraboard("why-not", folder, "R1", "fri/sat", *FIRST).out


@pytest.mark.slow
def test_why_not_names_a_tie_of_hire_dates_and_a_pinned_junior(tmp_path):
    rules = 'rules.award = "seniority"\nrules.slots.Sat-Sun = { most = 1 }'
    folder = small_division(tmp_path / "north", settings=rules)
    (folder / "reserves.csv").write_text(
        "id,name,seniority,choice_1\nA,Ana,2024-03-18,Sat-Sun\nB,Ben,2024-03-18,Sat-Sun\n"
    )
    tie = extraboard("why-not", folder, "B", "Sat-Sun", *FIRST, "--json").json
    assert tie["cause"] == "tie" and "A Ana and B Ben have equal seniority" in tie["message"]
    pin = extraboard("why-not", folder, "A", "Sat-Sun", *FIRST, "--pin", "B=Sat-Sun", "--json").json
    assert pin["cause"] == "pinned_colleague" and "B Ben is pinned to it" in pin["message"]


@pytest.mark.slow
def test_a_malformed_row_is_reported_and_the_rest_go_on(folder):
    with (folder / "absences.csv").open("a") as file:
        file.write("bad,E1,regular,someday,2026-01-05T10:00,\n")
    lines = len((folder / "absences.csv").read_text().splitlines())
    result = extraboard("markup", folder, *FIRST, "--json")
    assert result.json["assignment"] and f"line {lines}, rejected" in result.err


@pytest.mark.parametrize(
    ("file", "addition", "message"),
    [
        ("division.toml", "horizon_week = 2", "horizon_week"),
        ("division.toml", "rules.award = 'lottery'", "rules.award"),
        ("division.toml", "= 2", "division.toml"),
        ("reserves.csv", "R001", "R001"),
        ("reserves.csv", "R999,99,Sat-Funday", "Sat-Funday"),
    ],
)
@pytest.mark.parametrize("command", ["markup", "replay"])
def test_a_wrong_file_gets_a_message_and_exit_code_2(folder, command, file, addition, message):
    with (folder / file).open("a") as opened:
        opened.write(addition + "\n")
    result = extraboard(command, folder, "--json")
    assert (result.code, result.out) == (2, "")
    assert message in result.err and file in result.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--for", "03/04/2026"], "2026-03-15"),
        ([*FIRST, "--pin", "R001"], "both sides"),
        ([*FIRST, "--pin", "R404=Sat-Sun"], "'R404' is not on the board"),
        ([*FIRST, "--slots", "Sat-Sun=many"], "3..8"),
    ],
)
def test_a_wrong_option_gets_a_message_and_exit_code_2(folder, options, message):
    result = extraboard("markup", folder, *options)
    assert result.code == 2 and message in result.err


@pytest.mark.slow
def test_a_markup_before_its_cutoff_is_a_draft_even_with_a_pin(folder):
    shown = extraboard("markup", folder, "--for", dt.date.today() + 30 * DAY, "--pin", "R001=Mon-Tue").out
    assert "draft markup" in shown and "may change it" in shown


@pytest.mark.slow
def test_a_trial_is_added_up_over_the_horizons(folder):
    ours = extraboard("replay", folder, "--json").json["markups"]
    rows = [f"{markup['horizon_start']},{id_},Sat-Sun" for markup in ours for id_ in markup["assignment"]]
    (folder / "posted_markups.csv").write_text("\n".join(["horizon_start,id,pattern", *rows]))
    lines = [line.split() for line in extraboard("replay", folder).out.splitlines()]
    each = [float(line[-2]) for line in lines if line and re.fullmatch(r"[\d-]{10}", line[0])]
    (total,) = (float(line[-1]) for line in lines if line[:1] == ["All"])
    assert len(each) > 1 and total == sum(each) > 0


@pytest.mark.slow
def test_call_ins_have_a_column_only_where_they_are_allowed(folder, tmp_path):
    calling = small_division(tmp_path / "south", last_day=dt.date(2026, 1, 6), settings="call_in.per_day = 2")
    assert "Call-ins" in extraboard("markup", calling, *FIRST).out
    made = extraboard("markup", calling, *FIRST, "--json").json["realized"]["call_ins"]
    row = re.search(r"2026-01-04 +3 .*", extraboard("replay", calling).out).group().split()
    assert float(row[-2]) == made > 0
    assert "Call-ins" not in extraboard("markup", folder, *FIRST).out


@pytest.mark.slow
def test_a_draft_far_ahead_says_that_it_expects_too_little(tmp_path):
    extraboard("init", tmp_path)
    with (tmp_path / "division.toml").open("a") as file:
        file.write("forecast = { totals = 1, shapes = 1 }\n")
    markup = extraboard("markup", tmp_path, "--for", dt.date.today() + 90 * DAY, "--json").json
    assert any("over two weeks away" in warning for warning in markup["warnings"])


@pytest.mark.slow
def test_the_tables_give_the_uncovered_hours_that_are_expected(tmp_path):
    folder = small_division(tmp_path / "north", last_day=dt.date(2026, 1, 5))
    markup, shown = (
        extraboard("markup", folder, *FIRST, "--json").json,
        extraboard("markup", folder, *FIRST).out,
    )
    expected, left = markup["expected"], markup["realized"]["uncovered_hours"]
    assert (
        "Expected uncovered service: {uncovered_hours:.1f} hours "
        "({uncovered_low:.0f} to {uncovered_high:.0f} eight times in ten); "
        "{cancelled_hours:.1f} cancelled at best."
    ).format(**expected) in shown
    assert f"Uncovered: {left:.1f} hours in 2 days." in shown
    days = [float(hours) for hours in re.findall(r"Jan .* ([\d.]+) +\d+–\d+ ", shown)]
    assert len(days) == 14 and sum(days) == pytest.approx(expected["uncovered_hours"], abs=0.7)
    (so_far,) = re.findall(rf"2026-01-04 .* {left:.1f} \(([\d.]+)\)", extraboard("replay", folder).out)
    assert float(so_far) == pytest.approx(sum(days[:2]), abs=0.15)


def test_without_lineups_the_tables_give_the_best_case_alone(tmp_path):
    folder = small_division(tmp_path, last_day=dt.date(2026, 1, 5), settings='lineup.method = "none"')
    shown = extraboard("markup", folder, *FIRST).out
    assert "Expected cancelled service" in shown and "uncovered" not in shown.lower()


def test_a_history_that_is_too_old_is_not_called_missing(tmp_path):
    write_division(tmp_path, World(3, dt.date(2020, 1, 1), dt.date(2020, 1, 9), dt.date(2020, 1, 5)))
    shown = extraboard("markup", tmp_path, "--for", "2023-01-01").out
    assert "No history of absences in the two years before the cutoff" in shown


@pytest.mark.slow
def test_a_long_horizon_is_shown_as_many_weeks_at_a_time_as_fit(tmp_path):
    settings = 'horizon_weeks = 13\nlineup.method = "none"'
    folder = small_division(tmp_path, board=3, last_day=dt.date(2025, 12, 31), settings=settings)
    shown = extraboard("markup", folder, *FIRST).out
    rows = [line for line in shown.splitlines() if line.lstrip().startswith("R001")]
    assert sum(len(re.findall(r"(?:[OL·] ){7}", row)) for row in rows) == 13
