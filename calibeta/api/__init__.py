"""The public names, a file for each topic. `calibeta` reads these imports and runs them lazily."""
