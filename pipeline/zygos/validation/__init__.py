"""What the input tables must satisfy. `checks` lists it, and `suites` runs it through Great Expectations."""
