"""lineups: posts tomorrow's lineup, and keeps today's up to date."""
