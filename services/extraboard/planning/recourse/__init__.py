"""The second stage: what a day costs."""
