"""Running the dashboard as a service."""
