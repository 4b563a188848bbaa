"""`kind = "propagation"`: the scatter of any model's outputs."""
