"""From a logged test to a model."""
