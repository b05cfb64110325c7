"""Replayed days beside what really happened, and beside the simple forecasts that a replay has to beat."""
