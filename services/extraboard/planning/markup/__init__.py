"""The markup: its problem, rules, objectives, searches and explanations."""
