// Length at age under indeterminate Gompertz growth: Eq. 2 and 5 of Chevallier et al. (2020).
functions {
  // Eq. 2. The rate and the speed come multiplied by the habitat's quality, h.
  vector growth(real t, vector state, real rate, real speed, real transition, real softness) {
    real x = state[1];
    real K = state[2];
    real dx_dt = rate * log(abs(K / x)) * x;  // a step that the solver rejects may pass below 0
    real dK_dt = speed * inv_logit((x - transition) / softness);  // 1 / (1 + e^((M - x) / S))
    return [dx_dt, dK_dt]';
  }

  // The length at each age. The ages are in order of habitat, which has ages_in[g] of them.
  vector curve(data vector age, array[] int ages_in, vector h, real x0, real asymptote, real rate,
               real speed, real transition, real softness, data real tolerance, data real longest) {
    vector[rows(age)] x;
    for (g in 1:size(ages_in)) {
      if (ages_in[g] > 0) {
        int last = sum(ages_in[1:g]);
        int first = last - ages_in[g] + 1;
        array[ages_in[g]] vector[2] state = ode_rk45_tol(
          growth, [x0, asymptote]', 0, to_array_1d(age[first:last]), tolerance, tolerance * longest,
          10000, h[g] * rate, h[g] * speed, transition, softness);
        x[first:last] = to_vector(state[:, 1]);
      }
    }
    return x;
  }

  // Eq. 5: the SD of lengths about x.
  vector scatter(vector x, real a, real b, vector own_sd) {
    return sqrt(square(a * x + b) + square(own_sd));
  }
}
data {
  int<lower=1> H;                      // habitats; the first has h = 1
  int<lower=0> T;                      // distinct ages, counted in each habitat
  vector<lower=0>[T] age;              // above 0, and ascending within each habitat
  array[H] int<lower=0> ages_in;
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
  real<lower=0> tolerance;             // of the ODE solver, in fitting

  int<lower=0> W;                      // points to predict, for tables and figures
  vector[W] wanted_age;
  array[H] int<lower=0> wanted_in;
  vector[W] wanted_observed;
  vector<lower=0>[W] wanted_own_sd;
}
parameters {
  real<lower=0> rate;                      // alpha
  real<lower=0> asymptote;                 // K at age 0
  real<lower=0> sd_intercept;              // b
  real<lower=0> speed;                     // beta
  real<lower=0> transition;                // M
  real<upper=-0.005 * longest> softness;   // S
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
    rate ~ lognormal(log(20 / oldest), 1.5 * width);
    asymptote ~ lognormal(log(0.3 * longest), width);
    speed ~ lognormal(log(2 * longest / oldest), 1.5 * width);
    transition ~ lognormal(log(0.7 * longest), 0.3 * width);
    -softness - 0.005 * longest ~ lognormal(log(0.1 * longest), 0.5 * width);
    start ~ lognormal(log(0.1 * longest), width);
    habitat_effect ~ normal(0, (bounded ? 1.6 : 1.0) * width);
    sd_slope ~ lognormal(log(0.05), width);
    if (linear_error) {
      sd_intercept ~ lognormal(log(0.01 * longest), 1.5 * width);
    } else {
      sd_intercept ~ lognormal(log(0.05 * longest), width);
    }
  }

  vector[N] x = curve(age, ages_in, h, x0, asymptote, rate, speed,
                      transition, softness, tolerance, longest)[at];
  // AIC needs the constants that `~` would drop. log_lik, below, must use the same distribution.
  target += normal_lpdf(observed | x, scatter(x, sum(sd_slope), sd_intercept, own_sd));
}
generated quantities {
  vector[W] fitted_length = curve(wanted_age, wanted_in, h, x0, asymptote, rate, speed,
                                  transition, softness, 1e-7, longest);
  vector[W] fitted_sd = scatter(fitted_length, sum(sd_slope), sd_intercept, wanted_own_sd);
  vector[W] log_lik;
  for (i in 1:W) {
    log_lik[i] = normal_lpdf(wanted_observed[i] | fitted_length[i], fitted_sd[i]);
  }
}
