"""Page image to grids: straighten the page, find the tables and their cells, then read each crop."""
