"""A measured frequency response: its values between the rows, and its crossings."""
