"""The last stage: from the clean records of every file to the table of periods, and its notes."""
