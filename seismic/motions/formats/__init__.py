"""The file formats of accelerograms, one to a module."""
