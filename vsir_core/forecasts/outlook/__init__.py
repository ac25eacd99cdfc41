"""The outlook: an ensemble of simple models of weekly new cases."""
