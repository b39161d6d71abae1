// Length at age under Gompertz growth: Eq. 1 and 5 of Chevallier et al. (2020).
functions {
  // Eq. 1: the length at each age, in a habitat of quality h.
  vector curve(vector age, vector h, real x0, real asymptote, real rate) {
    return asymptote * exp(log(x0 / asymptote) * exp(-rate * h .* age));
  }

  // Eq. 5: the SD of lengths about x.
  vector scatter(vector x, real a, real b, vector own_sd) {
    return sqrt(square(a * x + b) + square(own_sd));
  }
}
data {
  int<lower=1> H;                      // habitats; the first has h = 1
  int<lower=0> T;                      // distinct ages, counted in each habitat
  vector<lower=0>[T] age;
  array[T] int<lower=1, upper=H> habitat;
  int<lower=0> N;                      // lengths; with none, the priors are sampled
  vector[N] observed;
  array[N] int<lower=1, upper=T> at;   // each length's place among the ages
  vector<lower=0>[N] own_sd;           // of a length that is a mean; else 0

  int<lower=0, upper=1> bounded;       // whether h must be under 1
  int<lower=0, upper=1> linear_error;  // if not, a = 0
  int<lower=0, upper=1> estimates_start;
  real known_start;                    // x0; 0 if it is estimated
  int<lower=0, upper=1> use_priors;    // 0 for maximum likelihood
  real<lower=0> oldest;                // the priors' units of age and of length
  real<lower=0> longest;
  real<lower=0> width;                 // multiplies the SD of every prior

  int<lower=0> W;                      // points to predict, for tables and figures
  vector[W] wanted_age;
  array[W] int<lower=1, upper=H> wanted_habitat;
  vector[W] wanted_observed;
  vector<lower=0>[W] wanted_own_sd;
}
parameters {
  real<lower=0> rate;                      // alpha
  real<lower=0> asymptote;                 // K
  real<lower=0> sd_intercept;              // b
  vector<lower=0>[linear_error] sd_slope;  // a
  vector<lower=0>[estimates_start] start;  // x0
  vector[H - 1] habitat_effect;            // logit(h) if bounded, else log(h)
}
transformed parameters {
  real x0 = known_start + sum(start);
  vector[H] h = append_row(1, bounded ? inv_logit(habitat_effect) : exp(habitat_effect));
}
model {
  if (use_priors) {
    rate ~ lognormal(log(3 / oldest), 1.5 * width);
    asymptote ~ lognormal(log(longest), 0.7 * width);
    start ~ lognormal(log(0.1 * longest), width);
    habitat_effect ~ normal(0, (bounded ? 1.6 : 1.0) * width);
    sd_slope ~ lognormal(log(0.05), width);
    if (linear_error) {
      sd_intercept ~ lognormal(log(0.01 * longest), 1.5 * width);
    } else {
      sd_intercept ~ lognormal(log(0.05 * longest), width);
    }
  }

  vector[N] x = curve(age, h[habitat], x0, asymptote, rate)[at];
  // AIC needs the constants that `~` would drop. log_lik, below, must use the same distribution.
  target += normal_lpdf(observed | x, scatter(x, sum(sd_slope), sd_intercept, own_sd));
}
generated quantities {
  vector[W] fitted_length = curve(wanted_age, h[wanted_habitat], x0, asymptote, rate);
  vector[W] fitted_sd = scatter(fitted_length, sum(sd_slope), sd_intercept, wanted_own_sd);
  vector[W] log_lik;
  for (i in 1:W) {
    log_lik[i] = normal_lpdf(wanted_observed[i] | fitted_length[i], fitted_sd[i]);
  }
}
