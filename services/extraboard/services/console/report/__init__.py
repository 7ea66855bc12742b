"""The monthly report for the agency's board."""
