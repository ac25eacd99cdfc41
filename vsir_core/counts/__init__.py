"""From a source to a dataset, and from a dataset to counts that are fit for estimation."""
