"""Step, impulse and simulated responses, and step facts."""
