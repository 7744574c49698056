"""Trees as arrays, and what all three methods do with them."""
