// Length at age under Richards growth: length to the power `shape` follows von Bertalanffy's curve.
// A shape of 1 is von Bertalanffy's, the limit at 0 is Gompertz's, and -1 is the logistic.
// The scatter is Eq. 5 of Chevallier et al. (2020).
functions {
  // The length at each age, in a habitat of quality h, on the curve through length x1 at age t1.
  vector curve(vector age, vector h, real t1, real x1, real asymptote, real rate, real shape) {
    vector[rows(age)] elapsed = rate * (h .* age - t1);
    vector[rows(age)] left = exp(-elapsed);
    vector[rows(age)] gone = -expm1(-elapsed);  // 1 - left
    real first = log(x1 / asymptote);
    vector[rows(age)] log_share;                // log(length / asymptote)
    if (abs(shape) > 1e-4) {
      // (length / asymptote)^shape = gone + left * (x1 / asymptote)^shape, and is not negative.
      log_share = log(fmax(gone + left * exp(shape * first), 1e-300)) / shape;
    } else {
      // That tends to 0 / 0, so take its series in shape. The first term is Gompertz's curve.
      real z = shape * first;
      log_share = first * left .* (1 + z * gone / 2 + square(z) * gone .* (gone - left) / 6);
    }
    // A curve that falls to its asymptote could be infinite at ages before t1.
    return asymptote * exp(fmin(log_share, 20));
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
  real known_start;                    // the length at age zero; 0 if it is not known
  real<lower=0> youngest;              // the first habitat's least age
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
transformed data {
  // An unknown start is estimated at the youngest age, since the curve may reach zero before that.
  real t1 = estimates_start ? youngest : 0;
}
parameters {
  real<lower=0> rate;                                // k
  real<lower=0> asymptote;                           // L_inf
  real<lower=0> sd_intercept;                        // b
  real shape;                                        // p
  vector<lower=0>[linear_error] sd_slope;            // a
  vector<lower=0>[estimates_start] youngest_length;  // x1
  vector[H - 1] habitat_effect;                      // logit(h) if bounded, else log(h)
}
transformed parameters {
  real x1 = known_start + sum(youngest_length);
  vector[H] h = append_row(1, bounded ? inv_logit(habitat_effect) : exp(habitat_effect));
}
model {
  if (use_priors) {
    rate ~ lognormal(log(3 / oldest), 1.5 * width);
    asymptote ~ lognormal(log(longest), 0.7 * width);
    shape ~ normal(0.5, width);
    youngest_length ~ lognormal(log(0.3 * longest), 1.5 * width);
    habitat_effect ~ normal(0, (bounded ? 1.6 : 1.0) * width);
    sd_slope ~ lognormal(log(0.05), width);
    if (linear_error) {
      sd_intercept ~ lognormal(log(0.01 * longest), 1.5 * width);
    } else {
      sd_intercept ~ lognormal(log(0.05 * longest), width);
    }
  }

  vector[N] x = curve(age, h[habitat], t1, x1, asymptote, rate, shape)[at];
  // AIC needs the constants that `~` would drop. log_lik, below, must use the same distribution.
  target += normal_lpdf(observed | x, scatter(x, sum(sd_slope), sd_intercept, own_sd));
}
generated quantities {
  vector[W] fitted_length = curve(wanted_age, h[wanted_habitat], t1, x1, asymptote, rate, shape);
  vector[W] fitted_sd = scatter(fitted_length, sum(sd_slope), sd_intercept, wanted_own_sd);
  vector[W] log_lik;
  for (i in 1:W) {
    log_lik[i] = normal_lpdf(wanted_observed[i] | fitted_length[i], fitted_sd[i]);
  }
}
