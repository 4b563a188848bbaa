"""How the strong-column ratio changes a frame's mechanisms and fragility."""
