"""evaluator: scores each day under the markup in force, and raises alerts."""
