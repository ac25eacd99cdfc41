"""Files to datasets, and datasets to counts fit for estimation."""
