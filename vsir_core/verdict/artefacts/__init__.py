"""Reporting is not transmission: what it does to the counts is found here, and kept out of the trend."""
