"""The fourth stage: from a table whose columns have roles to clean records, and the rows set aside."""
