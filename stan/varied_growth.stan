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

  // These come from the humeri or the notebook. Each is lognormal: the median, and the SD of the log.
  vector[2] max_length_prior;
  vector[2] growth_rate_prior;         // given the asymptote,
  real growth_rate_slope;              // with which it falls
  vector[2] rate_spread_prior;
  real<lower=0> asymptote_cv;          // the notebook's, or 0 if it is not known
  real<lower=0> known_rate;            // the growth curve's rate, which sets the scale of mortality
  real<lower=0> typical_age;           // on that curve, of an animal of middling length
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
  rate_spread ~ lognormal(log(rate_spread_prior[1]), rate_spread_prior[2]);
  if (asymptote_cv > 0) {
    asymptote_spread ~ lognormal(log(asymptote_cv), 0.25);
  } else {
    asymptote_spread ~ lognormal(log(0.03), 0.4);
  }
  // Few animals would ever grow up if they died many times faster than they grow.
  mortality ~ lognormal(log(3 * known_rate), 0.6);
  rise ~ lognormal(log(15 / typical_age), 0.6);
  mean_age ~ lognormal(log(typical_age), 0.4);
  dispersion ~ lognormal(log(0.1), 0.75);
  for (p in 1:P) {
    total[p] ~ lognormal(log(sum(count[p])), 0.5);
    count[p] ~ neg_binomial_2(total[p] * fitted_share[p], inv_square(dispersion));
  }
}
generated quantities {
  vector[P] survival = exp(-mortality);  // the annual probability
  array[P] vector[K] fitted_count;
  array[P, K] int count_rep;
  for (p in 1:P) {
    fitted_count[p] = total[p] * fitted_share[p];
    count_rep[p] = neg_binomial_2_rng(fitted_count[p], inv_square(dispersion));
  }
}
