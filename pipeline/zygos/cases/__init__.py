"""Validated input tables, turned into the arguments of the functions in `zygos_models`."""
