"""One module per example. `examples/build.py` runs them."""
