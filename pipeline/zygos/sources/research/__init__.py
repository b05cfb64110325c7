"""The formats of power-system research: MATPOWER grids and pglib-uc cases."""
