"""What stands in for an expensive model: fitted surfaces and their validation."""
