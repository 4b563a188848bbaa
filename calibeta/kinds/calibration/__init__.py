"""The factors of a code format that is written as formulas."""
