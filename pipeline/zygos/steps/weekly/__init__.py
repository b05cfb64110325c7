"""The steps that look back on a week. Each is a pure function of a `Week`."""
