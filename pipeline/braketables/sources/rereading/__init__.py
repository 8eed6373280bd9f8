"""Keeps decisions and layouts on their print when a scan is read differently.

A better reader changes texts, finds rows and columns that the old one missed, and finds further tables on a
page. The id `r5:c3`, the text `expect` and a layout's `index` then name something else. None of this may fail
a build, and a decision must not land on another cell.

A *pin* says where a cell is printed: the file's checksum, the page and a box. Decisions made in review carry
one. To *tie* a decision is to find its cell in today's reading:

- `by_box` ties it by its pin. A decision without one gets its pin from the dataset that was last built.
- `by_text` is for decisions with no pin at all. It uses their texts, and the shift of their neighbours.
- `tables` finds a table of a format 1 source again, and renumbers the lines and columns of its layout.

A decision that cannot be tied is not applied, and the cells that it may be meant for are not trusted.

A build never writes into raw/, yet it replaces the dataset that held the evidence. So it leaves what it has
learnt in the new dataset's descriptor, as a *memo* (`last_build`).
"""
