"""What one cell or header says: its words, its number or its date. Every stage uses these."""
