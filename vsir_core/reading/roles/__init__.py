"""The third stage: what each column of a table means, or the one question that would settle it."""
