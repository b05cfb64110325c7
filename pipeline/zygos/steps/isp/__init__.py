"""The ISP step: which run is published, its results as tables, and what gave way in it."""
