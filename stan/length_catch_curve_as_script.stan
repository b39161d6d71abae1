// Eq. 19 of Inoue and Ishihara (2024), as their script appears to sample it.
data {
  int<lower=1> K;
  array[K] int<lower=0> count;         // Nk
  vector[K] lower_edge;                // Lk, cm
  vector[2] max_length_prior;          // mean and SD, Eq. 11
  vector[2] growth_rate_prior;         // Eq. 12
  real<lower=0> size_limit;            // the notebook's upper end of the prior on Nf
  real<lower=0> widen;                 // 1, unless the notebook is checking the bounds below
  real<lower=0> power;                 // the sampler in effect raises the posterior to this
}
parameters {  // The bounds are the flat priors of Eq. 18, which has no upper ones on Gv, Cv or Sr.
  real<lower=max(lower_edge)> max_length;                                                // Lm
  real<lower=0> growth_rate;                                                             // Gc
  real<lower=0, upper=10 * widen> gain;                                                  // Gv
  real<lower=0, upper=200 * widen> threshold;                                            // Cv
  real<lower=0, upper=(widen == 1 ? 1 : 2)> survival_rate;                               // Sr
  real<lower=sum(count), upper=size_limit> size_coefficient;                             // Nf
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
