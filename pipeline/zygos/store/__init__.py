"""Postgres. Results and run records are in schema `zygos`; the inputs behind them in `zygos_input`."""
