"""The second stage: from a grid to a table, with one record a row under its headers."""
