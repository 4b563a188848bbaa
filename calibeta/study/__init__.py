"""Study files: the tables that kinds share, and loading."""
