"""Benchmarks are run by hand and seldom, so a change elsewhere could break one unseen."""

import importlib
import sys
from pathlib import Path

import pytest

from tests.benchmarks.measuring import measure


@pytest.mark.slow
def test_each_finds_what_it_imports():
    names = [path.stem for path in Path(__file__).parent.glob("*.py")]
    assert [importlib.import_module(f"tests.benchmarks.{name}") for name in names]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "heading"),
    [
        ("lineups --speed --boards 4 5 --days 1", "s a call"),
        ("pages --divisions 1 --horizons 1 --board 4 --requests 1", "/charts/hours.svg"),
        ("million_rows --rows 2000", "untidy export"),
        ("uncovered --worlds 1 --board 4 --horizons 2", "expected ÷ realized"),
    ],
)
def test_a_small_run_gives_its_figures(command, heading):
    assert heading in measure(sys.executable, "-m", *f"tests.benchmarks.{command}".split()).output
