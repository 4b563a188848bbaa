"""What every calibration shares: its study tables, its factor sets and their report."""
