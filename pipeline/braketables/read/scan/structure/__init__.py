"""The structure stage: from a straight page to tables of cells.

Old tables have full rules, broken rules or none. Their columns may stand closer than the words of a label, a
point may be a decimal mark, a leader or dirt, and a stroke may be a 1 or a bit of rule. Geometry alone cannot
settle such questions, so this stage has the text stage glance at each word, which is cheap, and decides with
the readings in hand.

On the whole page, `ink` lifts the rules and mends broken letters, and `phrases` groups the marks. `seeds`
finds phrases that stand in rows and columns, `growth` extends them, and `regions` makes whole tables of them.
Then `table` takes each through these steps:

1. `table_ink` measures the table's own type. `vertical` takes out turned text.
2. `lines` finds the lines of text, and `rules` the braces and the upright rules between them.
3. `words` groups each line's marks, tells leaders from points, and has each word glanced at.
4. `columns` puts a separator at each rule and channel, unless the readings speak against it.
5. `entries` cuts the lines at the separators. It and `loose_ink` lower the confidence of a doubtful cut.
6. Once the entries are read, `heading` and `rows` join them into `cells`, within the table's `framework`.

Terms, besides those of the page stage:

- *rule*: a printed line, *level* or *upright*. *Leaders* are the dots that lead from a label to its numbers.
- *word*: marks with no more than letter spacing between them. A number is a word too.
- *phrase*: words with no more than word spacing between them.
- *channel*: a strip of white that runs down through several lines.
- *separator*: the x at which two columns part.
- *entry*: one line of one cell.
- *stub*: the first column, which holds the rows' labels.

Every distance that is a constant here is in sizes, that is, in heights of a digit.
"""
