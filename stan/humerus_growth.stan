// Widths of annual growth marks against humerus radius. Priors are uniform within bounds.
functions {
  #include functions/humerus.stan
}
data {
  int<lower=0> N;                      // 0 gives the prior
  vector[N] radius;                    // mm, at the start of the year
  vector[N] width;                     // mm
  vector[2] max_radius_bounds;
  vector[2] growth_rate_bounds;
  vector[2] sigma_bounds;
}
transformed data {
  vector[6] sums = line_sums(radius, width);
}
parameters {
  real<lower=max_radius_bounds[1], upper=max_radius_bounds[2]> max_radius;     // Hm
  real<lower=growth_rate_bounds[1], upper=growth_rate_bounds[2]> growth_rate;  // Gh
  real<lower=sigma_bounds[1], upper=sigma_bounds[2]> sigma;
}
model {
  target += growth_marks_log_likelihood(sums, max_radius, growth_rate, sigma);
}
