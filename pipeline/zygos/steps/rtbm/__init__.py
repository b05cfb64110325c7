"""The real-time market step: what each run knows, and the cleared periods as tables."""
