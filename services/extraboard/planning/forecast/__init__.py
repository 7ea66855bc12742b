"""Forecasts of open work: how much each day may bring, and at what hours. See docs/forecast.md."""
