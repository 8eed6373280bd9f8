"""The search for the cheapest readings: belief propagation over quantities and constraints."""
