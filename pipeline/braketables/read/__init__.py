"""Turns files into grids of cells with candidate readings. Knows nothing of brakes."""
