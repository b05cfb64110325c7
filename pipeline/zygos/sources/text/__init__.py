"""Bytes as text and cells, and the spelling of numbers and times. Nothing here knows a table or a publisher."""
