"""Is it unusual? What each series was expected to count, from earlier periods alone, and whether it was far more."""
