"""How likely failure is: expressions, FORM, SORM and sampling estimators."""
