"""Synthetic pages of imaginary old books, with exact truth.

A few real books cannot show all the ways in which printers set tables, so here each choice that a printer had
is drawn at random. The pages train the type map, and show which layouts the scan reader loses.

`contents` makes up a table, `tables` sets it in some `type`, `pages` adds prose, and `scanning` prints the
page and scans it. Every number in these modules is the range of a random variation.
"""
