"""The first tables."""

from extraboard.runtime.migrate import create_shelves

revision = "0001"
down_revision = None


def upgrade() -> None:
    create_shelves(
        "evaluator_divisions",
        "evaluator_shapes",
        "evaluator_plans",
        "evaluator_days",
        "evaluator_horizons",
        "evaluator_scenarios",
        "evaluator_outlooks",
        "evaluator_alerts",
    )
