"""From demand and hazard to fragility, loss and annual risk."""
