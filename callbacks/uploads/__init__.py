"""The part of the Data page where an upload's owner answers questions and changes it."""
