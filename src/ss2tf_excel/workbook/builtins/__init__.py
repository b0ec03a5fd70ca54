"""Excel's functions that the engine lacks or gets wrong."""
