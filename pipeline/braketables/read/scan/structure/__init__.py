"""The structure stage: from a straight page to tables of cells.

Old tables have full rules, broken rules or none. Their columns may stand closer than the words of a label, a
point may be a decimal mark, a leader or dirt, and a stroke may be a 1 or a bit of rule. Geometry alone cannot
settle such questions, so this stage has the text stage glance at each word, which is cheap, and decides with
the readings in hand.

On the whole page, `ink` lifts the rules, `phrases` groups the marks, and `regions` finds where phrases stand
in rows and columns. Then `table` takes each region through these steps:

1. `body_ink` sorts its marks into lines of text, column rules and braces. `vertical` takes out turned text.
2. `words` groups each line's marks, and tells leaders from points.
3. `columns` puts a separator in each white channel where most lines vote for one.
4. `entries` cuts the lines at the separators, has them read, and lowers the confidence of a doubtful cut.
5. `heading` and `rows` join entries into cells, and give those their rows and spans.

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
