"""Tells reserves of their days off and duties, and dispatchers of alerts, by mail, Slack and Teams.

A handler only notes that a subject has news. The notifier later compares how it stands with what each
recipient was last told, so a repeated, overtaken or undone change sends nothing.
"""
