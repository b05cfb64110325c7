"""Readers. Each tells its files apart by content, and names the file, row and cause of whatever it cannot read."""
