"""Alerts from every service: how they are kept, listed and acknowledged."""
