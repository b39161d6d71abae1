// The immigration catch curve integrated over each length class, with one growth curve for all.
functions {
  #include functions/length_classes.stan
  #include functions/in_logs.stan
}
data {
  int<lower=1> K;                      // classes of length
  array[K] int<lower=0> count;
  int<lower=1> parts;                  // cells in each class, for the integral
  int<lower=0> E;                      // empty cells above the classes, or 0 if the sample was cut there
  vector[K * parts + 1 + E] edges;     // of the cells, cm
  real least_max_length;
  real reference_length;               // four fifths of the animals are shorter
  vector[2] max_length_prior;          // mean and SD, from the humeri or the notebook
  vector[2] growth_rate_prior;
  real<lower=-1, upper=1> growth_correlation;  // of their errors
}
transformed data {
  real length_range = edges[K * parts + 1] - edges[1];
  vector[2] log_length = in_logs(max_length_prior);
  vector[2] log_rate = in_logs(growth_rate_prior);
}
parameters {
  real<lower=least_max_length> max_length;
  real<lower=0> growth_rate;
  real<lower=0> mortality;             // per year
  real<lower=0> steepness;             // of immigration, per cm
  real<lower=edges[1] / 2, upper=reference_length> half_length;  // half have arrived; a flat prior
}
transformed parameters {
  real gain = growth_rate * steepness * (max_length - half_length);
  real threshold = -log1m(half_length / max_length) / growth_rate;
  vector[K] fitted_share = shares_in_classes(
    numbers_in_cells(edges / max_length, growth_rate, mortality, gain, threshold), K, parts);
}
model {
  if (growth_correlation == 0) {
    max_length ~ normal(max_length_prior[1], max_length_prior[2]);
    growth_rate ~ normal(growth_rate_prior[1], growth_rate_prior[2]);
  } else {                             // the two trade off along a curve, which is nearly straight in logs
    real length_error = (log(max_length) - log_length[1]) / log_length[2];  // in SDs
    max_length ~ lognormal(log_length[1], log_length[2]);
    growth_rate ~ lognormal(log_rate[1] + growth_correlation * length_error * log_rate[2],
                            sqrt(1 - square(growth_correlation)) * log_rate[2]);
  }
  mortality ~ lognormal(log(0.15), 1);
  steepness ~ lognormal(log(20 / length_range), 0.7);
  target += dot_product(to_vector(count), log(fitted_share));  // multinomial, so Nf drops out
}
generated quantities {
  real survival = exp(-mortality);     // the annual probability
  array[K] int count_rep = catch_rng(fitted_share, sum(count));
}
