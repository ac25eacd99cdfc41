"""The types that the reader fills and every later layer reads, and the built-in datasets."""
