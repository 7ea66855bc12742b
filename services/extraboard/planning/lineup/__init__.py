"""The daily lineup: who works what. See docs/lineups.md. Times are whole minutes since the epoch."""
