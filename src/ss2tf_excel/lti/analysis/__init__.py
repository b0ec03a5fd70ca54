"""What can be asked of a system, and which kind answers."""
