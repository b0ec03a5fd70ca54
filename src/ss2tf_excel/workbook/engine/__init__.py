"""Calculating with formualizer: translation, the adapter and the ledger."""
