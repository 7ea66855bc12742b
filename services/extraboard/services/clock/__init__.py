"""clock: closes days and calls for markups, in each division's own time."""
