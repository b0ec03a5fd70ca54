"""All that knows formualizer: the adapter, what is trusted, and what is replaced."""
