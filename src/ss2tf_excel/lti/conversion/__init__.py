"""From a model to its transfer function, and back."""
