"""What an earthquake does to a structure."""
