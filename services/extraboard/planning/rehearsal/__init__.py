"""Lineups played on hundreds of days at once, as arrays: quick, and near enough to say what to expect."""
