"""A day's steps. Each reads from Postgres, calls a pure function, stores the result and returns its run's id."""
