// Length at age under indeterminate von Bertalanffy growth: Eq. 4 and 5 of Chevallier et al. (2020).
functions {
  vector growth(real t, vector state, real h, real rate, real speed, real transition,
                real softness) {
    real x = state[1];
    real K = state[2];
    real dx_dt = h * rate * (K - x);
    real dK_dt = h * speed * inv_logit((x - transition) / softness);  // 1 / (1 + e^((M - x) / S))
    return [dx_dt, dK_dt]';
  }
}
data {
  int<lower=1> N;
  vector<lower=0>[N] age;                 // above 0, and ascending within each habitat
  vector[N] observed;                     // lengths
  vector<lower=0>[N] own_sd;              // of a length that is a mean; else 0
  int<lower=1> H;                         // habitats; the first has h = 1
  array[N] int<lower=1, upper=H> habitat;
  array[H] int<lower=1> first_point;      // of each habitat
  array[H] int<lower=1> last_point;
  int<lower=0, upper=1> bounded;          // whether h must be under 1
  int<lower=0, upper=1> linear_error;     // if not, a = 0
  int<lower=0, upper=1> estimates_start;
  real known_start;                       // x0; 0 if it is estimated
  real<lower=0> oldest;                   // the priors' units of age and of length
  real<lower=0> longest;
  real<lower=0> width;                    // multiplies the SD of every prior
}
parameters {
  real<lower=0> rate;                       // k
  real<lower=0> asymptote;                  // L_inf at age 0
  real<lower=0> sd_intercept;               // b
  real<lower=0> speed;                      // beta
  real<lower=0> transition;                 // M
  real<upper=-0.005 * longest> softness;    // S
  vector<lower=0>[linear_error] sd_slope;   // a
  vector[estimates_start] start;            // x0, which may be negative
  vector[H - 1] habitat_effect;             // logit(h) if bounded, else log(h)
}
model {
  real x0 = known_start + sum(start);
  vector[H] h = append_row(1, bounded ? inv_logit(habitat_effect) : exp(habitat_effect));
  vector[N] x;
  for (g in 1:H) {
    int from = first_point[g];
    int to = last_point[g];
    array[to - from + 1] vector[2] state = ode_rk45_tol(
      growth, [x0, asymptote]', 0, to_array_1d(age[from:to]), 1e-7, 1e-7 * longest, 100000,
      h[g], rate, speed, transition, softness);
    x[from:to] = to_vector(state[:, 1]);
  }

  rate ~ lognormal(log(20 / oldest), 1.5 * width);
  asymptote ~ lognormal(log(0.3 * longest), width);
  speed ~ lognormal(log(2 * longest / oldest), 1.5 * width);
  transition ~ lognormal(log(0.7 * longest), 0.3 * width);
  -softness - 0.005 * longest ~ lognormal(log(0.1 * longest), 0.5 * width);
  start ~ normal(0, 0.5 * longest * width);
  habitat_effect ~ normal(0, (bounded ? 1.6 : 1.0) * width);
  sd_slope ~ lognormal(log(0.05), width);
  if (linear_error) {
    sd_intercept ~ lognormal(log(0.01 * longest), 1.5 * width);
  } else {
    sd_intercept ~ lognormal(log(0.05 * longest), width);
  }

  observed ~ normal(x, sqrt(square(sum(sd_slope) * abs(x) + sd_intercept) + square(own_sd)));  // Eq. 5
}
