# Reads curves as CSV on stdin and times from the arguments. Prints its seconds, then the lengths.
library(deSolve)
curves <- as.matrix(read.csv(file("stdin")))
times <- as.numeric(commandArgs(trailingOnly = TRUE))

slopes <- function(t, y, p) {
  pace <- plogis((y[1] - p[["transition"]]) / p[["softness"]])
  list(p[["quality"]] * c(p[["rate"]] * y[1] * log(y[2] / y[1]), p[["speed"]] * pace))
}
seconds <- system.time(
  lengths <- apply(curves, 1, function(p) ode(c(p[["start"]], p[["asymptote"]]), times, slopes, p)[, 2])
)[["elapsed"]]
cat(seconds, "\n")
write.table(t(lengths), row.names = FALSE, col.names = FALSE)
