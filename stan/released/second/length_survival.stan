// The immigration catch curve integrated over each length class, with one growth curve for all.
functions {
  #include functions/length_classes.stan
}
data {
  int<lower=1> K;
  array[K] int<lower=0> count;
  int<lower=1> parts;                  // cells in each class, for the integral
  int<lower=0> E;                      // empty cells above the classes, or 0 if the sample was cut there
  vector[K * parts + 1 + E] edges;     // cm
  real least_max_length;
  vector[2] max_length_prior;          // normal: mean and SD
  vector[2] growth_rate_prior;
  vector[2] mortality_prior;           // lognormal: median, and SD of the log
  vector[2] steepness_prior;
  vector[2] half_length_bounds;        // uniform
}
parameters {
  real<lower=least_max_length> max_length;
  real<lower=0> growth_rate;
  real<lower=0> mortality;
  real<lower=0> steepness;             // of immigration, per cm
  real<lower=half_length_bounds[1], upper=half_length_bounds[2]> half_length;  // half have arrived
}
transformed parameters {
  real gain = growth_rate * steepness * (max_length - half_length);
  real threshold = -log1m(half_length / max_length) / growth_rate;
  vector[K] fitted_share;
  {
    vector[K * parts + E] numbers = numbers_in_cells(edges / max_length, growth_rate, mortality, gain, threshold) + 1e-100;
    fitted_share = sum_runs(head(numbers, K * parts), parts) / sum(numbers);
  }
}
model {
  max_length ~ normal(max_length_prior[1], max_length_prior[2]);
  growth_rate ~ normal(growth_rate_prior[1], growth_rate_prior[2]);
  mortality ~ lognormal(log(mortality_prior[1]), mortality_prior[2]);
  steepness ~ lognormal(log(steepness_prior[1]), steepness_prior[2]);
  target += dot_product(to_vector(count), log(fitted_share));  // multinomial, so Nf drops out
}
generated quantities {
  real survival = exp(-mortality);     // the annual probability
}
