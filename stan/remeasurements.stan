// Von Bertalanffy growth of animals of unknown age, from all their measurements. Each animal has
// its own asymptote, rate and true first length. These are integrated out, which leaves its
// measurements multivariate normal; for the rate, that is a first-order approximation.
functions {
  #include functions/animals_normal.stan

  // The length of the mean animal, t years after it had the length `first`.
  vector curve(real first, vector t, real asymptote, real rate) {
    return asymptote - (asymptote - first) * exp(-rate * t);
  }

  // How each measurement moves with one SD of the animal's own first length, asymptote and rate.
  // Among animals of one age, those with larger asymptotes and quicker rates are longer, and
  // head_start is the share of growth that is done. Among animals caught by size, it is 0.
  matrix own_effects(vector t, vector first_observed, real asymptote, real rate,
                     real mean_first_length, real first_length_sd, real asymptote_sd, real rate_cv,
                     real head_start) {
    int N = rows(t);
    real gap = asymptote - mean_first_length;
    // The first length that one SD of rate adds, to second order in head_start.
    real lead = rate_cv * gap * head_start * (1 + head_start);
    // The regression of an animal's asymptote on its first length.
    real slope = head_start * asymptote_sd^2
                 / (first_length_sd^2 + (head_start * asymptote_sd)^2 + lead^2);
    vector[N] left = exp(-rate * t);  // the share of its growth that is still to come
    vector[N] to_grow = gap - (1 - slope) * (first_observed - mean_first_length);
    vector[N] by_first_length = first_length_sd * left;
    vector[N] by_asymptote = asymptote_sd * (1 - (1 - head_start) * left);
    vector[N] by_rate = (lead + rate_cv * rate * to_grow .* t) .* left;
    return append_col(by_first_length, append_col(by_asymptote, by_rate));
  }
}
data {
  int<lower=2> animals;
  int<lower=2> N;
  array[N] int<lower=1> first_row;       // of each row's animal
  array[animals] int<lower=2> last;      // each animal's last row
  vector<lower=0>[N] years;              // since the animal's first measurement
  vector[N] observed;                    // lengths
  real<lower=0> typical;                 // a typical length, and the priors' unit
  real<lower=0> width;                   // multiplies the SD of every prior
  int<lower=0, upper=1> prior_only;

  int<lower=0> W;                        // lengths at which the figures show growth
  vector[W] wanted_length;
  int<lower=0> R;                        // rows to predict, for the residuals
  array[R] int<lower=1, upper=N> wanted_row;
}
transformed data {
  vector[N] first_observed = observed[first_row];
  vector[1] moment = [1e-5]';            // years
}
parameters {
  real<multiplier=0.1 * typical> annual_growth;                   // at the typical length
  real<lower=0> rate;                                             // k, a year
  real<offset=typical, multiplier=0.1 * typical> mean_first_length;
  real<lower=0> first_length_sd;    // among animals of the same curve
  real<lower=0> asymptote_sd;
  real<lower=0> rate_cv;
  real<lower=0> measuring_sd;
  real<lower=0, upper=1> head_start;  // the share of a larger asymptote that shows at first capture
}
transformed parameters {
  real asymptote = typical + annual_growth / rate;
}
model {
  annual_growth ~ normal(0.1 * typical, 0.5 * typical * width);
  rate ~ lognormal(log(0.15), 1.25 * width);
  mean_first_length ~ normal(typical, 0.5 * typical * width);
  first_length_sd ~ lognormal(log(0.2 * typical), width);
  asymptote_sd ~ lognormal(log(0.07 * typical), width);
  rate_cv ~ lognormal(log(0.15), width);
  measuring_sd ~ lognormal(log(0.01 * typical), width);
  head_start ~ uniform(0, 1);

  if (!prior_only) {
    matrix[N, 3] effects = own_effects(years, first_observed, asymptote, rate, mean_first_length,
                                       first_length_sd, asymptote_sd, rate_cv, head_start);
    observed ~ animals_normal(curve(mean_first_length, years, asymptote, rate), effects,
                              measuring_sd, last);
  }
}
generated quantities {
  vector[R] fitted_length = curve(mean_first_length, years[wanted_row], asymptote, rate);
  matrix[R, 3] fitted_effects = own_effects(
    years[wanted_row], first_observed[wanted_row], asymptote, rate, mean_first_length,
    first_length_sd, asymptote_sd, rate_cv, head_start);
  vector[W] fitted_growth;  // a year
  for (i in 1:W) {
    real later = curve(wanted_length[i], moment, asymptote, rate)[1];
    fitted_growth[i] = (later - wanted_length[i]) / moment[1];
  }
}
