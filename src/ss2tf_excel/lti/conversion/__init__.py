"""To a transfer function: from matrices, by python-control or exactly; from text; from symbols."""
