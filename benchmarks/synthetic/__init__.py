"""Seeded synthetic pages with their truth, for tests and benchmarks. None is a historic source.

    table          Table and Span: what is printed, and the grid that a reader should find (no images)
    piston_values  piston_table: forces computed from the physics, with their dataset rows (no images)
    lever_values   lever_table: the same for cylinder levers
    page           typeset: tables, captions and prose on a page
    wear           degrade: skew, curved rows, blur, noise and shadow
    brake_pages    brake_page: all of these in one call

`python -m benchmarks.synthetic FOLDER` writes a page of every kind.
"""
