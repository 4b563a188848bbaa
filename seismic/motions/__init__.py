"""Ground motions and their spectra."""
