// Eq. 19 of Inoue and Ishihara (2024), as their script appears to sample it.
data {
  int<lower=1> K;
  array[K] int<lower=0> count;         // Nk
  vector[K] lower_edge;                // Lk, cm
  vector[2] max_length_prior;          // mean and SD, Eq. 11
  vector[2] growth_rate_prior;         // Eq. 12
  vector[2] gain_bounds;               // Eq. 18 has no upper bound on Gv, Cv or Sr
  vector[2] threshold_bounds;
  vector[2] survival_rate_bounds;
  vector[2] size_bounds;
  real<lower=0> power;                 // the sampler in effect raises the posterior to this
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
  vector[K] fitted_age = -log1m(lower_edge / max_length) / growth_rate;                  // Eq. 15
  vector[K] fitted_log_count = log(size_coefficient) - (1 - survival_rate) * fitted_age  // Eq. 14, 16
                               + log_inv_logit(gain * (fitted_age - threshold));
}
model {
  target += power * K * normal_lpdf(max_length | max_length_prior[1], max_length_prior[2]);  // once for each class
  target += power * K * normal_lpdf(growth_rate | growth_rate_prior[1], growth_rate_prior[2]);
  target += power * poisson_log_lpmf(count | fitted_log_count);
}
generated quantities {
  real mortality = 1 - survival_rate;
  real survival = exp(-mortality);     // the annual probability
}
