"""The one place for each name and each conversion: the datasets' fields, the statuses and the units."""
