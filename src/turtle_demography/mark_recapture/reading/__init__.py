"""Mark-recapture data in any layout, from a file or a data frame."""
