"""Brake formulas, and the calculators that are built from them."""
