"""Arguments to checked values: models, systems, points, weights and options."""
