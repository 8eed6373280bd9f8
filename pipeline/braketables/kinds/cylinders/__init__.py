"""What the tables of brake cylinders share: those of piston forces, of gross forces and of return springs.

Each gives a force by cylinder size, pressure or stroke. These three are the table's *axes*. An axis may be a
column (a long table), the headings of several columns (a wide one), or a single value in the title. `roles`
says what each column holds, `units` what it is in, `labels` gives each cell its place on the axes, and `grid`
adds the cells to the draft.
"""
