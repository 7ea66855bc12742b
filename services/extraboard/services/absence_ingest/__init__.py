"""absence-ingest: keeps every revision of each absence, and announces the days that change."""
