"""Rank every small code, or whole families, with the results kept in a file as they arrive."""
