"""The 95% range that projections report, and how its three values are named in tables."""

LOW_MEDIAN_HIGH = (0.025, 0.5, 0.975)
# Added to a quantity's name, in the same order: peak_low, peak and peak_high.
COLUMN_SUFFIXES = ("_low", "", "_high")
