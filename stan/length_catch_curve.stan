// The immigration catch curve of Inoue and Ishihara (2024): the posterior of Eq. 19.
data {
  int<lower=1> K;
  array[K] int<lower=0> count;         // Nk
  vector[K] lower_edge;                // Lk, cm
  vector[2] max_length_prior;          // mean and SD, Eq. 11
  vector[2] growth_rate_prior;         // Eq. 12
  real<lower=0> size_limit;            // the notebook's upper end of the prior on Nf
  real<lower=0> widen;                 // 1, unless the notebook is checking the bounds below
}
parameters {  // The bounds are the flat priors of Eq. 18, which has no upper ones on Gv, Cv or Sr.
  real<lower=max(lower_edge)> max_length;                                                // Lm
  real<lower=0> growth_rate;                                                             // Gc
  real<lower=0, upper=10 * widen> gain;                                                  // Gv
  real<lower=0, upper=200 * widen> threshold;                                            // Cv
  real<lower=0, upper=(widen == 1 ? 1 : 2)> survival_rate;                               // Sr
  real<lower=0, upper=size_limit> size_coefficient;                                      // Nf
}
transformed parameters {
  vector[K] fitted_age = -log1m(lower_edge / max_length) / growth_rate;                  // Eq. 15
  vector[K] fitted_log_count = log(size_coefficient) - (1 - survival_rate) * fitted_age  // Eq. 14, 16
                               + log_inv_logit(gain * (fitted_age - threshold));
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
