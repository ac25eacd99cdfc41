"""The one reader: bytes -> grid -> table -> records -> Dataset."""
