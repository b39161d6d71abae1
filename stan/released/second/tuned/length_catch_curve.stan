// The twin of length_catch_curve.stan and of its versions _as_script and _integrated.
functions {
  #include functions/length_classes.stan
  #include released/functions/soft_bound.stan
}
data {
  int<lower=1> K;
  array[K] int<lower=0> count;
  int<lower=1> parts;                  // cells in each class, for the integral
  vector[K * parts + 1] edges;         // cm
  int<lower=0, upper=1> integrate;     // 0: Eq. 16 as printed; 1: integrated over each class
  real reference_length;
  real least_max_length;
  vector[2] max_length_prior;          // mean and SD, Eq. 13
  vector[2] growth_rate_prior;
  vector[2] gain_bounds;               // Eq. 18
  vector[2] threshold_bounds;
  vector[2] mortality_bounds;
  vector<lower=0>[2] size_bounds;
  real<lower=0> likelihood_weight;     // 1 for the posterior of Eq. 19, 0 for the prior
  real<lower=0> prior_weight;          // 1 for the posterior of Eq. 19
}
transformed data {
  real softness = max_length_prior[2] / 3;
  vector[K] counted = to_vector(count);
  vector[K] lower_edge;
  for (k in 1:K) {
    lower_edge[k] = edges[(k - 1) * parts + 1];
  }
}
parameters {
  real<multiplier=least_max_length / 3> max_length_free;  // scaled like the logs below
  real<lower=0> growth_rate;                                             // Gc
  real<lower=gain_bounds[1], upper=gain_bounds[2]> gain;                 // Gv
  real<lower=threshold_bounds[1], upper=threshold_bounds[2]> threshold;  // Cv
  // Nf is the curve's height at age zero, far from any data, and trades off against survival.
  // Its log height at the reference length is sampled in its place.
  real level;
  real<lower=0, upper=1> mortality_place;
}
transformed parameters {
  real max_length = least_max_length + soft_positive(max_length_free, softness);  // Lm
  real reference_age = -log1m(reference_length / max_length) / growth_rate;
  // The mortalities that keep Nf within its bounds at this level.
  vector[2] fitted_room = [fmax(mortality_bounds[1], (log(size_bounds[1]) - level) / reference_age),
                           fmin(mortality_bounds[2], (log(size_bounds[2]) - level) / reference_age)]';
  real mortality = fitted_room[1] + mortality_place * (fitted_room[2] - fitted_room[1]);
  real log_size = level + mortality * reference_age;
  vector[K] fitted_log_count;
  {
    vector[K] age = age_at_share(lower_edge / max_length, growth_rate);  // Eq. 15
    if (integrate) {
      vector[K * parts] cells = numbers_in_cells(edges / max_length, growth_rate, mortality, gain, threshold);
      fitted_log_count = log_size - mortality * age[1] + log(sum_runs(cells, parts));
    } else {
      fitted_log_count = log_size - mortality * age + log_inv_logit(gain * (age - threshold));
    }
  }
}
model {
  // With these Jacobians the priors are flat in mortality and in Nf itself.
  target += log(fitted_room[2] - fitted_room[1]) + log_size;
  target += soft_positive_adjustment(max_length_free, softness);
  target += prior_weight * (normal_lpdf(max_length | max_length_prior[1], max_length_prior[2])
                            + normal_lpdf(growth_rate | growth_rate_prior[1], growth_rate_prior[2]));
  // Eq. 17, the Poisson likelihood.
  target += likelihood_weight * (dot_product(counted, fitted_log_count) - sum(exp(fitted_log_count)));
}
generated quantities {
  real survival_rate = 1 - mortality;     // Sr
  real survival = exp(-mortality);        // the annual probability
  real size_coefficient = exp(log_size);  // Nf
}
