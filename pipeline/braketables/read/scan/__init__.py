"""Reading tables from scanned pages, in three stages with a folder each.

`page` makes a straight, upright picture of a page's ink. `structure` finds the tables on it and cuts them
into cells. `text` reads a cell's lines. Each folder's `__init__` explains its problem, method and terms.

`reader` takes one page through the stages, `layer` brings in a PDF's own text, and `jobs` makes a page a unit
of work whose result is cached. The stages share the geometry in `boxes`, and load models through `network`.
"""
