// The twin of length_survival.stan, sampled in slopes per cm. It alone has these extensions:
// the humerus data fitted jointly, an asymptote that varies among animals, mortality that changes
// with age, and several populations with partly pooled mortality.
functions {
  #include released/functions/line_sums.stan
  #include functions/length_classes.stan
  #include released/functions/age_trend.stan
  #include released/functions/soft_bound.stan
}
data {
  int<lower=1> P;                      // populations, which share one growth curve
  int<lower=1> K;
  array[P, K] int<lower=0> count;
  int<lower=1> parts;                  // cells in each class, for the integral
  vector[K * parts + 1] edges;         // cm
  int<lower=0> E;                      // empty cells above the classes, or 0 if the sample was cut there
  vector[E] empty_edges;
  real reference_length;               // on the descending limb
  real least_max_length;

  int<lower=0> N_marks;                // 0 unless the humeri are fitted jointly
  vector[N_marks] mark_radius;
  vector[N_marks] mark_width;
  int<lower=0> N_bodies;
  vector[N_bodies] body_radius;
  vector[N_bodies] body_length;
  real speed_length;                   // the length at which growth speed is best known

  int<lower=0, upper=1> trending;
  int<lower=0> G;                      // cells of age if the asymptote varies, or else 0
  vector[G + 1] share_edges;

  vector[2] max_length_prior;          // normal: mean and SD
  vector[2] growth_rate_prior;
  vector[2] mortality_prior;           // lognormal: median and SD of the log
  vector[2] steepness_prior;
  vector[2] variation_prior;
  array[3] vector[2] humerus_priors;   // ratio, sigma of widths, sigma of lengths
  vector[2] half_length_bounds;        // uniform
  real<lower=0> trend_scale;
  int<lower=0, upper=1> prior_only;
}
transformed data {
  int joint = N_marks > 0;
  int pooled = P > 1;
  int varying = G > 0;
  vector[K * parts + 1 + E] all_edges = append_row(edges, empty_edges);
  vector[6] marks = line_sums(mark_radius, mark_width);
  vector[6] bodies = line_sums(body_radius, body_length);
  real softness = fmin(max_length_prior[2] / 3, least_max_length / 50);
  // The log asymptote that puts an animal of each age on each class edge.
  matrix[K + 2, G] log_asymptote;
  for (g in 1:G) {
    for (k in 1:K + 2) {
      real edge = all_edges[k <= K + 1 ? (k - 1) * parts + 1 : size(all_edges)];
      log_asymptote[k, g] = log(2 * edge / (share_edges[g] + share_edges[g + 1]));
    }
  }
}
// Lengths fix slopes per cm, not rates per year, so the slopes are what is sampled.
parameters {
  real<multiplier=least_max_length / 3> max_length_free;  // scaled like the logs below
  real log_speed;                      // cm a year, at speed_length
  vector[P] log_decline;               // per cm, at the reference length
  vector<lower=0>[P] steepness;        // of immigration, per cm
  vector<lower=half_length_bounds[1], upper=half_length_bounds[2]>[P] half_length;
  vector[pooled] log_decline_centre;
  vector<lower=0>[pooled] mortality_spread;
  vector[trending] trend;              // change in log mortality per decade of age
  vector<lower=0>[varying] variation;  // SD of the log asymptote among animals
  vector<lower=0>[3 * joint] humerus;
}
transformed parameters {
  real max_length = least_max_length + soft_positive(max_length_free, softness);
  real growth_rate = exp(log_speed) / (max_length - speed_length);
  real reference_age = -log1m(reference_length / max_length) / growth_rate;
  real reference_speed = growth_rate * (max_length - reference_length);
  vector[P] mortality = exp(log_decline) * reference_speed;
  vector[P] gain = growth_rate * steepness .* (max_length - half_length);
  vector[P] threshold = age_at_share(half_length / max_length, growth_rate);
  array[P] vector[K] fitted_share;
  if (varying) {
    matrix[K + 2, G] below = Phi_approx((log_asymptote - log(max_length)) / variation[1]);
    matrix[K + 1, G] spread = below[2:K + 2] - below[1:K + 1];
    for (p in 1:P) {
      vector[K + 1] numbers = spread * numbers_with_trend(share_edges, growth_rate, mortality[p], gain[p],
                                                          threshold[p], trend, reference_age) + 1e-100;
      fitted_share[p] = head(numbers, K) / sum(numbers);
    }
  } else {
    for (p in 1:P) {
      vector[K * parts + E] numbers = numbers_with_trend(all_edges / max_length, growth_rate, mortality[p], gain[p],
                                                         threshold[p], trend, reference_age) + 1e-100;
      fitted_share[p] = sum_runs(head(numbers, K * parts), parts) / sum(numbers);
    }
  }
}
model {
  target += soft_positive_adjustment(max_length_free, softness) + log(growth_rate);  // Jacobians
  target += normal_lpdf(max_length | max_length_prior[1], max_length_prior[2]);
  target += normal_lpdf(growth_rate | growth_rate_prior[1], growth_rate_prior[2]);
  real log_centre = log(mortality_prior[1] / reference_speed);
  if (pooled) {
    log_decline_centre ~ normal(log_centre, mortality_prior[2]);
    log_decline ~ normal(log_decline_centre[1], mortality_spread[1]);
    mortality_spread ~ lognormal(log(0.3), 0.5);
  } else {
    log_decline ~ normal(log_centre, mortality_prior[2]);
  }
  steepness ~ lognormal(log(steepness_prior[1]), steepness_prior[2]);
  trend ~ normal(0, trend_scale);
  variation ~ lognormal(log(variation_prior[1]), variation_prior[2]);
  for (i in 1:3 * joint) {
    humerus[i] ~ lognormal(log(humerus_priors[i][1]), humerus_priors[i][2]);
  }
  if (!prior_only) {
    for (p in 1:P) {  // multinomial, so the size of the population drops out
      target += dot_product(to_vector(count[p]), log(fitted_share[p]));
    }
    if (joint) {
      target += growth_marks_log_likelihood(marks, max_length / humerus[1], growth_rate, humerus[2]);
      target += line_log_likelihood(bodies, 0, humerus[1], humerus[3]);
    }
  }
}
generated quantities {
  vector[P] survival = exp(-mortality);  // the annual probability, at the reference age
}
