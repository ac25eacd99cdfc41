"""Files that go with the counts: a table of travel, and a map."""
