"""The first tables."""

from extraboard.runtime.migrate import create_shelves

revision = "0001"
down_revision = None


def upgrade() -> None:
    create_shelves(
        "solver_settings",
        "solver_rosters",
        "solver_scenarios",
        "solver_jobs",
        "solver_horizons",
        "solver_markups",
        "solver_drafts",
        "solver_refusals",
    )
