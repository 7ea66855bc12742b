"""Lineups from a division folder's files, with no server."""
