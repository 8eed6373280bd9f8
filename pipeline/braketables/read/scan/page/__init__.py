"""The page stage: from a file to a straight, upright picture of a page's ink.

A scan may be stained, shadowed, turned, skewed or curled, and its type may be 10 or 100 pixels high. The
later stages should have to know none of that, yet each cell's box must be given in the scan's own pixels.

`loading` and `pdf` open a page at the resolution at which it was scanned. `paper` divides out the paper.
`type_map` has a small network see where there is text, which way it runs and how large it is. `orientation`
reads a few words to tell up from down. `straighten` fits the skew and the curl to the rows and rules, and
resamples the page. `upright` runs these steps for each direction of text, and keeps the way back.

Terms used in all stages:

- *darkness*: an 8-bit image in which 0 is bare paper and 255 is full ink.
- *mark*: a connected patch of ink, such as a letter, a point or a speck.
- *size*: the height of digits and capitals in pixels. Distances are given as multiples of it, so that they
  hold at any resolution.
"""
