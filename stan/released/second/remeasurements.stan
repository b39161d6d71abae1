// Von Bertalanffy growth of animals of unknown age, from all their measurements. Each animal has
// its own asymptote, rate and true first length. These are integrated out, which leaves its
// measurements multivariate normal; for the rate, that is a first-order approximation.
data {
  int<lower=1> animals;
  int<lower=2> N;
  array[animals] int<lower=1> first;  // each animal's first and last rows
  array[animals] int<lower=2> last;
  vector<lower=0>[N] years;           // since the animal's first measurement
  vector[N] observed;                 // lengths
  real<lower=0> typical;              // a typical length, and the priors' unit
  real<lower=0> width;                // multiplies the SD of every prior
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

  // Among animals of one age, those with larger asymptotes and quicker rates are longer, and
  // head_start is the share of growth that is done. Among animals caught by size, it is 0.
  // lead is the first length that one SD of rate adds, to second order in head_start.
  // slope is the regression of an animal's asymptote on its first length.
  real gap = asymptote - mean_first_length;
  real lead = rate_cv * gap * head_start * (1 + head_start);
  real slope = head_start * asymptote_sd^2
               / (first_length_sd^2 + (head_start * asymptote_sd)^2 + lead^2);
  for (i in 1:animals) {
    int n = last[i] - first[i] + 1;
    vector[n] t = years[first[i]:last[i]];
    vector[n] left = exp(-rate * t);  // the share of its growth that is still to come
    real to_grow = gap - (1 - slope) * (observed[first[i]] - mean_first_length);
    // How each measurement moves with one SD of each of the animal's own values.
    vector[n] by_first_length = first_length_sd * left;
    vector[n] by_asymptote = asymptote_sd * (1 - left + head_start * left);
    vector[n] by_rate = (lead + rate_cv * rate * to_grow * t) .* left;
    matrix[n, 3] effects = append_col(by_first_length, append_col(by_asymptote, by_rate));
    observed[first[i]:last[i]] ~ multi_normal(asymptote - gap * left,
                                              add_diag(tcrossprod(effects), measuring_sd^2));
  }
}
