"""Projections, the outlook, scenarios and their scores."""
