"""Results for people: the summary of a day, and CSV."""
