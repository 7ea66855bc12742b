"""Lower bounds on the exact operational objective. docs/solver.md has the argument."""
