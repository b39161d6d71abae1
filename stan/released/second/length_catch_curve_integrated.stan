// Eq. 19 of Inoue and Ishihara (2024), with Eq. 14 integrated over the ages in each class.
functions {
  #include functions/length_classes.stan
}
data {
  int<lower=1> K;
  array[K] int<lower=0> count;         // Nk
  vector[K] lower_edge;                // Lk, cm
  int<lower=1> parts;                  // cells in each class, for the integral
  vector[K * parts + 1] edges;
  vector[2] max_length_prior;          // mean and SD, Eq. 11
  vector[2] growth_rate_prior;         // Eq. 12
  vector[2] gain_bounds;               // Eq. 18 has no upper bound on Gv, Cv or Sr
  vector[2] threshold_bounds;
  vector[2] survival_rate_bounds;
  vector[2] size_bounds;
}
parameters {  // the bounds are the flat priors of Eq. 18
  real<lower=max(lower_edge)> max_length;                                                // Lm
  real<lower=0> growth_rate;                                                             // Gc
  real<lower=gain_bounds[1], upper=gain_bounds[2]> gain;                                 // Gv
  real<lower=threshold_bounds[1], upper=threshold_bounds[2]> threshold;                  // Cv
  real<lower=survival_rate_bounds[1], upper=survival_rate_bounds[2]> survival_rate;      // Sr
  real<lower=size_bounds[1], upper=size_bounds[2]> size_coefficient;                     // Nf
}
transformed parameters {
  real first_age = -log1m(edges[1] / max_length) / growth_rate;                          // Eq. 15
  vector[K] fitted_log_count = log(size_coefficient) - (1 - survival_rate) * first_age
    + log(sum_runs(numbers_in_cells(edges / max_length, growth_rate, 1 - survival_rate, gain, threshold), parts));
}
model {
  max_length ~ normal(max_length_prior[1], max_length_prior[2]);                         // Eq. 13
  growth_rate ~ normal(growth_rate_prior[1], growth_rate_prior[2]);
  count ~ poisson_log(fitted_log_count);                                                 // Eq. 17
}
generated quantities {
  real mortality = 1 - survival_rate;
  real survival = exp(-mortality);     // the annual probability
}
