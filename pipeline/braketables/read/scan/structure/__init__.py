"""The structure stage: from a straight page to tables, rows, columns and cells."""
