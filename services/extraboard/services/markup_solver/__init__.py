"""markup-solver: turns each trigger into a stored job, and each job into a markup or a draft."""
