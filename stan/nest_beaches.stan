// The totals of beaches in the years when they were not counted, from the beaches that were.
// Log total = the year's level + the beach's own course + noise. Each year's level is free, with a
// flat prior, so this program takes no view of the trend that the beaches share.
data {
  int<lower=2> Y;                      // years in which some beach was counted
  int<lower=2> B;
  row_vector[Y] time;                  // in years from the middle of the series
  int<lower=1> K;
  matrix[K, Y] waves;                  // the slowest waves of a random walk whose steps have an SD of 1
  matrix<lower=0, upper=1>[B, Y] is_counted;
  matrix[B, Y] log_total;              // ignored where it was not counted
  matrix<lower=0>[B, Y] variance;      // of that log, from chance and from nights that were not counted
}
transformed data {
  // Its columns turn B - 1 free numbers into B numbers that sum to 0.
  matrix[B, B - 1] contrasts = rep_matrix(0, B, B - 1);
  for (b in 1:(B - 1)) {
    contrasts[1:b, b] = rep_vector(1 / sqrt(b * (b + 1.0)), b);
    contrasts[b + 1, b] = -b / sqrt(b * (b + 1.0));
  }
}
parameters {
  vector[B - 1] beach_level;
  // A beach may gain on the others, or lose: steadily, and by a random walk.
  vector[B - 1] beach_slope;           // in units of slope_sd
  matrix[B - 1, K] beach_walk;         // in units of walk_sd
  real<lower=0> slope_sd;
  real<lower=0> walk_sd;
  vector<lower=0>[B] beach_sd;         // how much each beach's year differs from the others'
  real<lower=0> usual_sd;
}
transformed parameters {
  matrix[B, Y] fitted_course = contrasts
      * (rep_matrix(beach_level, Y) + slope_sd * beach_slope * time + walk_sd * beach_walk * waves);
  // Given the courses, a year's level is normal about the weighted mean of its counted beaches.
  matrix[B, Y] fitted_precision = inv(rep_matrix(square(beach_sd), Y) + variance);
  row_vector[Y] fitted_year_precision = columns_dot_product(is_counted, fitted_precision);
  row_vector[Y] fitted_year_level
      = columns_dot_product(is_counted .* fitted_precision, log_total - fitted_course) ./ fitted_year_precision;
}
model {
  beach_level ~ normal(0, 3);
  beach_slope ~ std_normal();
  to_vector(beach_walk) ~ std_normal();
  slope_sd ~ lognormal(log(0.02), 0.7);
  walk_sd ~ lognormal(log(0.05), 0.7);
  usual_sd ~ lognormal(log(0.2), 0.7);
  beach_sd ~ lognormal(log(usual_sd), 0.4);

  // The normal likelihood of the counted totals, with the years' levels integrated out.
  matrix[B, Y] residual = log_total - fitted_course - rep_matrix(fitted_year_level, B);
  target += 0.5 * sum(is_counted .* (log(fitted_precision) - fitted_precision .* square(residual)));
  target += -0.5 * sum(log(fitted_year_precision));
}
generated quantities {
  matrix[B, Y] log_total_rep;          // what each beach would have had; only the uncounted are used
  for (y in 1:Y) {
    real year_level = normal_rng(fitted_year_level[y], inv_sqrt(fitted_year_precision[y]));
    log_total_rep[:, y] = to_vector(normal_rng(year_level + fitted_course[:, y], beach_sd));
  }
}
