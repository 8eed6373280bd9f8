"""Scripts that make the models which the scan reader ships. See docs/recogniser.md."""
