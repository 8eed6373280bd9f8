"""The text stage: from the lines of a table's cells to their readings.

Problem. A wrong number looks just like a right one, so besides the best reading we need its runners-up and
a confidence that holds on a book we have never seen. General OCR models are slow, and are sure of wrong
digits in old faces: they take a flat-topped 3 for an 8, a raised point for a dash and 4¼ for 41/4.

Method. `reader.Reader.read` takes all the lines of one table through these steps.

1. `line` scales each line, and `networks` runs the number recogniser on it: a small network trained on
   synthetic old print, which knows digits and signs and has one class for all letters.
2. `lookalikes` adapts its output to the table's typeface, by comparing doubtful digits with clear ones.
3. `decoding` and `candidates` turn that output into readings with probabilities, spelt by `notation`.
   `spacing` tells the spaces in them from wide letter-spacing.
4. `formats` lets the column choose among readings that differ only in their marks.
5. PP-OCR, a general recogniser, reads the lines that have letters and votes on doubtful digits (`opinions`).
   `fraktur` has `tesseract` read words in that script again.
6. `confidence` turns what is known of each number into a calibrated probability.

Terms. Both networks are trained with CTC (connectionist temporal classification): at each *step* along the
line they give a probability for every character and for a *blank*, and a text's probability is the sum
over all the sequences of steps that spell it. A *strip* is a line scaled for a network. A reading's *key* is
its text without what cannot change its value, such as spaces and footnote marks; readings with one key
count as one. A *cost* is the natural logarithm of how much less likely a runner-up is than the best.

docs/recogniser.md describes the models and how to make them again.
"""
