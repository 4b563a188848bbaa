"""The HTML report and the other files that a run writes."""
