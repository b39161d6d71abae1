// Length at age under Gompertz growth: Eq. 1 and 5 of Chevallier et al. (2020).
data {
  int<lower=1> N;
  vector<lower=0>[N] age;
  vector[N] observed;                     // lengths
  vector<lower=0>[N] own_sd;              // of a length that is a mean; else 0
  int<lower=1> H;                         // habitats; the first has h = 1
  array[N] int<lower=1, upper=H> habitat;
  int<lower=0, upper=1> bounded;          // whether h must be under 1
  int<lower=0, upper=1> linear_error;     // if not, a = 0
  int<lower=0, upper=1> estimates_start;
  real known_start;                       // x0; 0 if it is estimated
  real<lower=0> oldest;                   // the priors' units of age and of length
  real<lower=0> longest;
  real<lower=0> width;                    // multiplies the SD of every prior
}
parameters {
  real<lower=0> rate;                       // alpha
  real<lower=0> asymptote;                  // K
  real<lower=0> sd_intercept;               // b
  vector<lower=0>[linear_error] sd_slope;   // a
  vector<lower=0>[estimates_start] start;   // x0
  vector[H - 1] habitat_effect;             // logit(h) if bounded, else log(h)
}
model {
  real x0 = known_start + sum(start);
  vector[H] h = append_row(1, bounded ? inv_logit(habitat_effect) : exp(habitat_effect));
  vector[N] x = asymptote * exp(log(x0 / asymptote) * exp(-rate * h[habitat] .* age));  // Eq. 1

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

  observed ~ normal(x, sqrt(square(sum(sd_slope) * x + sd_intercept) + square(own_sd)));  // Eq. 5
}
