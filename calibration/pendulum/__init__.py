"""The seismic code format of inverted pendulums, and the three ways to assess its designs."""
