"""The first step: files and frames become one day's input tables."""
