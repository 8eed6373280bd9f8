"""Repairs words and numbers. Knows nothing of brakes."""
