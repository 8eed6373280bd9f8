"""Historic railway brake tables, checked against their own arithmetic."""
