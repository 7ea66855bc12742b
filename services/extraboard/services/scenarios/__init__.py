"""scenarios: keeps the history of shapes, and publishes what the coming days may bring."""
