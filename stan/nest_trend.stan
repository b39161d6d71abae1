// The trend of a population, from the logs of its yearly totals of nests or of nesting females.
// Log total = level + growth * time + the population's own course + a good or poor year + error.
// The last three are normal, so they are integrated out, and the course is drawn afterwards.
data {
  int<lower=2> T;                      // years from the first total to the last
  int<lower=1> N;                      // those that have a total
  array[N] int<lower=1, upper=T> year;
  vector[N] log_total;
  matrix[N, N] error;                  // the covariance of the logs, from miscounts and from gaps
  vector<lower=0>[N] rough_total;      // smoothed, to say how much chance matters in each year
  real<lower=0> per_female;            // roughly how many of the things counted one female makes
}
transformed data {
  vector[T] time = linspaced_vector(T, 1, T) - (T + 1) / 2.0;
  // The covariance of a random walk that is 0 in the first year and the last. Pinning it there
  // leaves all the change between those years to `growth`.
  matrix[T, T] wander;
  for (i in 1:T) {
    for (j in 1:T) {
      wander[i, j] = (min(i, j) - 1.0) * (T - max(i, j)) / (T - 1);
    }
  }
  matrix[T, T] bend = wander * wander; // the same, where it is the rate of growth that walks
  matrix[N, N] known_noise = add_diag(error, per_female ./ rough_total);
  array[N * N] int lag;                // 1 more than the years between each two totals
  for (i in 1:N) {
    for (j in 1:N) {
      lag[i + N * (j - 1)] = 1 + abs(year[i] - year[j]);
    }
  }
}
parameters {
  real level;
  real growth;                         // the mean yearly change in the log of adult females
  real<lower=0> wander_sd;             // of the population's lasting gains and losses in a year
  real<lower=0> bend_sd;               // of the change in its rate of growth from one year to the next
  real<lower=0> year_sd;               // of good and poor years, in which more or fewer females nest
  // Females that nest in one year rest in the next, so these two are usually negative.
  real<lower=-1, upper=1> after_one;   // the correlation of a year with the next,
  real<lower=-1, upper=1> after_two;   // and its partial correlation with the one after that
}
transformed parameters {
  vector[T] fitted_correlation;        // of a second-order autoregression, at lags of 0, 1, 2 ... years
  fitted_correlation[1] = 1;
  fitted_correlation[2] = after_one;
  for (t in 3:T) {
    fitted_correlation[t] = after_one * (1 - after_two) * fitted_correlation[t - 1]
                            + after_two * fitted_correlation[t - 2];
  }
}
model {
  level ~ normal(mean(log_total), 5);
  growth ~ normal(0, 0.15);
  wander_sd ~ lognormal(log(0.025), 0.8);
  bend_sd ~ lognormal(log(0.02), 0.8);
  year_sd ~ lognormal(log(0.3), 0.8);
  after_one ~ normal(-0.2, 0.35);
  after_two ~ normal(-0.1, 0.25);

  matrix[N, N] course = square(wander_sd) * wander[year, year] + square(bend_sd) * bend[year, year];
  matrix[N, N] noise = square(year_sd) * to_matrix(fitted_correlation[lag], N, N) + known_noise;
  log_total ~ multi_normal_cholesky(level + growth * time[year], cholesky_decompose(course + noise));
}
generated quantities {
  real trend = expm1(growth);          // as a share: -0.03 is a fall of 3% a year
  vector[T] fitted_log_usual;          // the log of each year's total, had it been neither good nor poor
  vector[2] surprise_rep;              // the largest one-year surprise in the real totals, and in simulated ones
  {
    matrix[T, T] course = square(wander_sd) * wander + square(bend_sd) * bend;
    matrix[N, N] noise = square(year_sd) * to_matrix(fitted_correlation[lag], N, N) + known_noise;
    matrix[N, N] root = cholesky_decompose(course[year, year] + noise);
    vector[N] surprise = mdivide_left_tri_low(root, log_total - level - growth * time[year]);
    matrix[N, T] link = mdivide_left_tri_low(root, course[year]);
    fitted_log_usual = multi_normal_rng(level + growth * time + link' * surprise,
                                        add_diag(course - crossprod(link), 1e-9));
    surprise_rep = [max(abs(surprise)), max(abs(normal_rng(rep_vector(0, N), 1)))]';
  }
}
