"""What the overview, the monitoring page and a day's page conclude."""
