"""The calibration of the strong-column ratio over a set of frames."""
