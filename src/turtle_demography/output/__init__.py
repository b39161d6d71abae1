"""Results folders and their pages. Light to import, since the runner needs nothing else."""
