"""Where to evaluate: random variables, plans, samples, tables and batch evaluation."""
