"""What the pages of absences, deliveries, the roster and uploads show, and the changes that they make."""
