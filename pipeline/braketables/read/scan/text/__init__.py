"""The text stage: from a line of a cell to its readings."""
