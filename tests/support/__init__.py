"""What the tests share. None of it uses the mathematics under test."""
