"""What is proved to agree with Excel."""
