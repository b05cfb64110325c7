"""ENTSO-E's API replies and web exports, read into series. Fetching them belongs in `zygos.feeds`."""
