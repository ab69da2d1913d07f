"""The same sets for microscopic traffic, in which a single step is mostly chance."""
