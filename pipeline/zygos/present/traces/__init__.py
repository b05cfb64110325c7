"""The lines of `zygos explain`: `trace` has those of any settlement, `market` and `provider` those of their own."""
