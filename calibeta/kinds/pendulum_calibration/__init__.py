"""kind = "pendulum-calibration": the factors of a seismic code, from nonlinear dynamic analyses."""
