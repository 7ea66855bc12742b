"""Scores, estimates and drift."""
