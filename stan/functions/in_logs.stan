// The mean and SD of the log of a lognormal quantity, from its own mean and SD.
vector in_logs(vector prior) {
  real log_variance = log1p(square(prior[2] / prior[1]));
  return [log(prior[1]) - log_variance / 2, sqrt(log_variance)]';
}
