"""The pushover of one frame, and its fragility."""
