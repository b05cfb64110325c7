"""The user's own tables: which table a sheet holds, its rows, and which of several offers counts."""
