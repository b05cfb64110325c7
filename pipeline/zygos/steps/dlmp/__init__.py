"""The nodal prices step: the grid with its loads and costs, and the prices as tables."""
