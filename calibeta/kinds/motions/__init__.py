"""`kind = "motions"`: a suite of ground motions, described and exported."""
