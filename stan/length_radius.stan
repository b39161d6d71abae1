// Carapace length in proportion to humerus radius. Priors are uniform within bounds.
functions {
  #include functions/humerus.stan
}
data {
  int<lower=0> N;                      // 0 gives the prior
  vector[N] radius;                    // mm
  vector[N] carapace;                  // cm
  vector[2] ratio_bounds;
  vector[2] sigma_bounds;
}
transformed data {
  vector[6] sums = line_sums(radius, carapace);
}
parameters {
  real<lower=ratio_bounds[1], upper=ratio_bounds[2]> ratio;  // C, cm per mm
  real<lower=sigma_bounds[1], upper=sigma_bounds[2]> sigma;  // sigma'
}
model {
  target += line_log_likelihood(sums, 0, ratio, sigma);
}
