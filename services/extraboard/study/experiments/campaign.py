"""Runs the trials on all cores and keeps each in a file, so that a study resumes where it stopped."""

from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

from pydantic import ValidationError

from extraboard.study.experiments.instance import TrialInstance
from extraboard.study.experiments.trial import Trial, run_trial, solves_in_a_trial
from extraboard.study.parallel import Progress, in_parallel


@dataclass(frozen=True)
class Design:
    divisions: int
    horizons: int
    """For each division."""
    paths: int
    """Held out, for each horizon."""
    draws: int
    """Planned with perfect information, for each horizon."""
    seed: int


def run_study(
    design: Design, folder: Path, jobs: int | None = None, progress: Progress | None = None
) -> list[list[Trial]]:
    """By division and horizon."""
    # Trials of another release, or of other sizes, are never mixed in.
    folder /= f"{version('extraboard')}-seed-{design.seed}-paths-{design.paths}-draws-{design.draws}"
    folder.mkdir(parents=True, exist_ok=True)
    keys = [
        (division + 1, horizon) for horizon in range(design.horizons) for division in range(design.divisions)
    ]
    trials = {key: trial for key in keys if (trial := _kept(_file(folder, key)))}
    missing = [key for key in keys if key not in trials]

    steps = solves_in_a_trial(design.draws)

    def report(done: float, _: float) -> None:
        if progress:
            progress(len(keys) - len(missing) + done / steps, len(keys))

    trials.update(
        zip(missing, in_parallel(partial(_run, design, folder), missing, jobs, report), strict=True)
    )
    return [
        [trials[division + 1, horizon] for horizon in range(design.horizons)]
        for division in range(design.divisions)
    ]


def _file(folder: Path, key: tuple[int, int]) -> Path:
    return folder / f"division-{key[0]:02}-horizon-{key[1] + 1:02}.json"


def _kept(file: Path) -> Trial | None:
    try:
        return Trial.model_validate_json(file.read_bytes())
    except (FileNotFoundError, ValidationError):  # not run yet, or cut short while being written
        return None


def _run(design: Design, folder: Path, key: tuple[int, int]) -> Trial:
    trial = run_trial(TrialInstance(*key, design.seed), design.paths, design.draws)
    _file(folder, key).write_text(trial.model_dump_json(indent=1), encoding="utf-8")
    return trial
