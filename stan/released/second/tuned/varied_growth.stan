// The twin of varied_growth.stan. Lengths fix the catch's width, and hardly how mortality, the rise
// and the spread of growth share it. So the mean of `sheared` is made the log of that width, by a
// shear whose Jacobian in the logs is one.
functions {
  #include functions/varied_growth.stan
}
data {
  int<lower=1> P;
  int<lower=1> K;
  array[P, K] int<lower=0> count;
  vector[K + 1] edges;
  int<lower=0, upper=1> by_size;

  int<lower=1> G;
  vector[G + 1] grown;
  int<lower=1> Q;
  row_vector[Q] deviation;

  vector[2] max_length_prior;
  vector[2] growth_rate_prior;
  real growth_rate_slope;
  vector[2] asymptote_spread_prior;
  vector[2] rate_spread_prior;
  vector[2] mortality_prior;
  vector[2] rise_prior;
  vector[2] mean_age_prior;
  vector[P] total_prior;
}
transformed data {
  vector[Q] weight = softmax(-square(deviation') / 2);
  matrix[K + 1, G] log_asymptote_needed = log(edges * (2 / (grown[:G] + grown[2:]))');
}
parameters {
  real<lower=0> max_length;
  real<lower=0> growth_rate;
  real<lower=0> asymptote_spread;
  vector[2 * P + 1] sheared;
  vector<lower=0>[P] mean_age;
  vector<lower=0>[P] total;
  real<lower=0> dispersion;
}
transformed parameters {
  real rate_spread;
  vector[P] mortality;
  vector[P] rise;
  {
    vector[2 * P + 1] part = exp(sheared);
    real width = sqrt(dot_self(part[2:]) / P + square(part[1]));
    part *= exp(mean(sheared)) / width;
    rate_spread = part[1];
    mortality = inv(part[2:P + 1] .* mean_age);
    rise = inv(part[P + 2:] .* mean_age);
  }
  vector[P] gain = rise + mortality;
  vector[P] threshold = half_catchable_age(mean_age, mortality, gain);
  array[P] vector[K] fitted_share;
  for (p in 1:P) {
    // The chance of being shorter than each edge. A logistic tail keeps one giant from dragging the curve.
    matrix[K + 1, G] shorter = inv_logit((log_asymptote_needed - log(max_length)) * (pi() / sqrt(3) / asymptote_spread));
    vector[G] numbers = catchable_numbers(grown, growth_rate, exp(rate_spread * deviation), by_size,
                                          mortality[p], gain[p], threshold[p]) * weight;
    fitted_share[p] = class_shares(shorter * numbers);
  }
}
model {
  target += log(rate_spread) + sum(log(mortality)) + sum(log(rise));  // the Jacobian of the logs
  max_length ~ lognormal(log(max_length_prior[1]), max_length_prior[2]);
  growth_rate ~ lognormal(log(growth_rate_prior[1]) + growth_rate_slope * log(max_length / max_length_prior[1]),
                          growth_rate_prior[2]);
  asymptote_spread ~ lognormal(log(asymptote_spread_prior[1]), asymptote_spread_prior[2]);
  rate_spread ~ lognormal(log(rate_spread_prior[1]), rate_spread_prior[2]);
  mortality ~ lognormal(log(mortality_prior[1]), mortality_prior[2]);
  rise ~ lognormal(log(rise_prior[1]), rise_prior[2]);
  mean_age ~ lognormal(log(mean_age_prior[1]), mean_age_prior[2]);
  total ~ lognormal(log(total_prior), 0.5);
  dispersion ~ lognormal(log(0.1), 0.75);
  for (p in 1:P) {
    count[p] ~ neg_binomial_2(total[p] * fitted_share[p], inv_square(dispersion));
  }
}
generated quantities {
  vector[P] survival = exp(-mortality);
}
