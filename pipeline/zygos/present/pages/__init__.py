"""HTML pages. Each is one file that works offline, has no script, and shows users' text as text."""
