"""The way from Python to Fortran. `library` loads the extension, and `cells.run` calls its routines."""
