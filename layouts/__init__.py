"""What each page shows. Panels are empty here, and filled by callbacks."""
