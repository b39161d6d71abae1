"""Population files, matrices, observer logs, and the results of earlier runs."""
