"""Which factors a code should use: formats, penalties, optimiser and verification."""
