"""What-if scenarios: an outbreak run again with other rates."""
