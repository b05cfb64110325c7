"""HTML pages. Each is one file that works offline, runs no script but its own, and shows users' text as text."""
