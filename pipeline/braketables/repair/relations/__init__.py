"""Relations as users declare them, and as constraints on particular cells."""
