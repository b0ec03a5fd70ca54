"""One range to its numbers, past blanks, labels, notes and a common factor."""
