"""Schedules in the Transit Operational Data Standard (TODS) 2.1."""
