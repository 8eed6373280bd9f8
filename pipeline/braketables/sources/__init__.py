"""What maintainers keep in raw/ and expectations/: reading it, and checking that it fits together."""
