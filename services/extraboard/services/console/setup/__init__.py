"""Setting up a division in the browser, and changing its settings there."""
