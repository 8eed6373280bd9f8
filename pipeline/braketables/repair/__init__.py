"""Repairs words and numbers. Knows nothing of brakes.

The problem. OCR misreads about one number in six, and a wrong number looks just like a right one. But most
numbers of a printed table follow from others. The resolver uses that redundancy as an error-correcting code:
it finds the values that explain the texts and satisfy the relations, and says how sure each one is.

The method, in the order of `resolver.resolve`:

1. `splitting` lists the likely ways to cut a line of OCR text into cells.
2. `relations` binds the declared relations to the cells that they are about.
3. `screening` settles the typed numbers that fit their relations, and `scope` picks the rest for the search.
4. `likelihood` gives each text candidate values, priced by the glyph `confusions`.
5. `search` weighs the candidates against each other by belief propagation.
6. `assessment` turns the beliefs into a value, a status and a reason for each cell.

The terms. A *slot* is a place where a number is printed, and its *reading* is the number that its text
spells. A *cost* is -ln P(the text | a printed value). A *relation* is declared in TOML; bound to particular
slots it is a *constraint*, and worked out at particular values it is a *check*. A *loose* relation guides the
choice of values but cannot make one trusted. A *quantity* is one unknown number, and each slot that prints it
is a *witness*. A *belief* gives the probability of each of a quantity's values, and a *verdict* is what is
finally said of a slot.

`words` repairs running text, and is independent of all this. docs/resolver.md has a worked example.
"""
