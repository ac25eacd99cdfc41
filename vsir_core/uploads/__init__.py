"""Stored uploads: their records and files on disk, and the datasets read from them."""
