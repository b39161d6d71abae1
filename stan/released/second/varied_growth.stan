// Survival from lengths, where animals differ in growth rate and in asymptote, and cohorts in size.
functions {
  #include functions/varied_growth.stan
}
data {
  int<lower=1> P;                      // populations, which share their growth
  int<lower=1> K;
  array[P, K] int<lower=0> count;
  vector[K + 1] edges;                 // of the length classes, cm
  int<lower=0, upper=1> by_size;       // whether animals become catchable at a size, or at an age

  int<lower=1> G;                      // the integral over age runs over cells of
  vector[G + 1] grown;                 // the share of its asymptote that an animal has reached
  int<lower=1> Q;                      // the integral over growth rates runs over
  row_vector[Q] deviation;             // these points of a standard normal

  vector[2] max_length_prior;          // each is lognormal: the median, and the SD of the log
  vector[2] growth_rate_prior;         // given the asymptote,
  real growth_rate_slope;              // with which it falls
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
  real<lower=0> max_length;            // of the median animal, cm
  real<lower=0> growth_rate;           // of the median animal, per year
  real<lower=0> asymptote_spread;      // SDs of their logs among animals
  real<lower=0> rate_spread;
  vector<lower=0>[P] mortality;        // per year
  vector<lower=0>[P] rise;             // how fast the catch of the youngest rises with age, per year
  vector<lower=0>[P] mean_age;         // of the median animals in the catch
  vector<lower=0>[P] total;            // the expected catch
  real<lower=0> dispersion;            // CV of a class's count, beyond Poisson, from unequal cohorts
}
transformed parameters {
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
  vector[P] survival = exp(-mortality);  // the annual probability
}
