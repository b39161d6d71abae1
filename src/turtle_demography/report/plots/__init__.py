"""The notebooks' figures, by method. Each function returns a figure for `Run.figure`."""
