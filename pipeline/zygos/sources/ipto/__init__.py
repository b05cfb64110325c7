"""IPTO's published workbooks, read into series. Fetching them belongs in `zygos.feeds`."""
