"""Worker processes, in which a design can crash or hang without harming the run."""
