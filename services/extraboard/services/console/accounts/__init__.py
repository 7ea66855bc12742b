"""Accounts: who people and programs are, and what they hold to prove it."""
