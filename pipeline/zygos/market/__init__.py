"""The input tables read as the market's objects: entities, participants, series, outages and the grid.

What only one step needs belongs in that step's folder.
"""
