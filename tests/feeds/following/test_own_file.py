"""A folder's own absence file is its whole record."""

import pytest

from tests.feeds.following.following import shift, table

OWN = "absences.csv"
SAMPLE = [shift(n, 1 + n // 4) for n in range(36)]
MINE = [shift(f"m{n}", 7 + n) for n in range(3)]


@pytest.fixture
def sample(north):
    north.drop(table(*SAMPLE), OWN)
    return north


def test_ones_own_file_takes_the_samples_place(sample):
    sample.drop(table(*MINE), OWN)
    assert (sample.absent(), sample.known(), sample.alerts()) == (["Em0", "Em1", "Em2"], [7, 8, 9], [])
    assert (sample.records()[-1].counts.new, sample.records()[-1].counts.withdrawn) == (3, 36)


def test_so_does_one_of_another_name_with_the_same_ids(sample):
    (sample.folder / OWN).unlink()
    sample.wait()
    sample.write("export.csv", table("0,A,2026-03-08 07:00,2026-03-08 09:00"))
    sample.configure('[absences]\nfile = "export.csv"\n').wait()
    assert (sample.absent(), sample.known(), sample.alerts()) == (["A"], [8], [])


def test_rows_that_a_new_filter_leaves_out_go(sample):
    sample.configure('[absences]\nonly = { employee = ["E1", "E9"] }\n').wait()
    assert (sample.absent(), sample.alerts()) == (["E1", "E9"], [])


def test_a_file_cut_down_is_believed_with_an_alert_and_can_be_put_back(sample):
    sample.drop(table(*SAMPLE[:8]), OWN)
    assert (len(sample.absent()), sample.known()) == (8, [1, 2])
    assert "has shrunk from 36 absences to 8" in sample.alerts()[0]
    sample.drop(table(*SAMPLE), OWN)
    assert (len(sample.absent()), sample.known()[:9], sample.alerts()) == (36, list(range(1, 10)), [])


@pytest.mark.parametrize("content", ["", table(*SAMPLE[:20])[:-7], "what,ever\n1,2\n"], ids=len)
def test_a_broken_file_withdraws_nothing(sample, content):
    sample.drop(content, OWN)
    assert (len(sample.absent()), len(sample.known()), len(sample.alerts())) == (36, 9, 1)
    sample.drop(table(*SAMPLE), OWN)
    assert (len(sample.absent()), sample.alerts()) == (36, [])


def test_a_third_of_the_first_file_is_unreadable(north):
    north.drop(table(*(row if n % 3 else f"{n},E,never,ever" for n, row in enumerate(SAMPLE))), OWN)
    assert (len(north.absent()), north.known()) == (24, [])
    assert "12 of 36 rows were rejected" in north.alerts()[0]
    north.drop(table(*SAMPLE), OWN)
    assert (len(north.absent()), len(north.known()), north.alerts()) == (36, 9, [])


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ("", OWN),
        ('[absences]\nfile = "export.csv"\n', "export.csv"),
        ('[[sources]]\nfolder = "drop"\nfiles = "open.csv"\n', "drop/open.csv"),
    ],
)
def test_a_followed_file_is_deleted(north, settings, name):
    north.configure(settings).drop(table(*SAMPLE), name)
    (north.folder / name).unlink()
    north.wait(days=1)
    north.restart()
    north.wait()
    (alert,) = north.alerts()
    assert (len(north.absent()), "is gone" in alert, 11 in north.known()) == (36, True, False)
    north.drop(table(*SAMPLE), name)
    assert (len(north.absent()), north.alerts()) == (36, [])


def test_the_cure_for_a_deleted_sample_works(sample):
    (sample.folder / OWN).unlink()
    sample.wait()
    assert "save it with only its header" in sample.alerts()[0]
    sample.drop(table(), OWN)
    assert (sample.absent(), sample.known(), sample.alerts()) == ([], [], [])
