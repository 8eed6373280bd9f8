"""Benchmarks of the scan reader, and the script that makes its compact recognition model."""
