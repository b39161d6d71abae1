// Counts by age fall at one rate.
// The counts are Poisson.
functions {
  #include functions/counts.stan
}
data {
  int<lower=3> N;
  vector[N] age;                       // ascending
  array[N] int<lower=0> count;
  real<lower=0> prior_scale;           // 1 a year, unless the notebook sets it
  int<lower=0, upper=1> prior_only;    // 1 to see what the priors alone allow
}
parameters {
  real log_first;                      // the log of the expected count at the first age
  real<lower=0> mortality;             // Z, per year
}
transformed parameters {
  vector[N] fitted_log_count = log_first - mortality * (age - age[1]);
}
model {
  log_first ~ normal(log(max(count)), 2);
  mortality ~ normal(0, prior_scale);
  if (!prior_only) {
    count ~ poisson_log(fitted_log_count);
  }
}
generated quantities {
  real survival = exp(-mortality);     // the annual probability
  array[N] int count_rep = counts_rng(fitted_log_count, 0);
}
