"""What a name, a description and a unit mean: one judgement for files, xarray and the command line."""
