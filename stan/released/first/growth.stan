// Length at age under Gompertz or von Bertalanffy growth, plain or indeterminate, with a habitat
// quality that scales time. Ages and lengths are scaled so that the largest of each is one.
functions {
  #include functions/growth_curves.stan
}
data {
  int<lower=1> N;
  vector<lower=0>[N] age;
  vector[N] observed;
  vector<lower=0>[N] own_sd;           // each point's own SD, or 0
  int<lower=1> G;                      // habitats; the first has quality one
  array[N] int<lower=1, upper=G> habitat;
  int<lower=0, upper=1> bounded;       // whether the others' quality must be under one
  int<lower=0, upper=1> gompertz;
  int<lower=0, upper=1> indeterminate;
  int<lower=0, upper=1> linear_error;
  int<lower=0, upper=1> estimates_start;
  real start_length;                   // at age zero, if it is not estimated
  real<lower=0> least_softness;        // keeps the transition wide enough for the grid

  // Each habitat's grid of ages, and each point's place on it, for cubic interpolation.
  int<lower=1> T;
  array[G] vector<lower=0>[T] step;
  array[N] int<lower=1, upper=G * (T + 1) - 1> node;
  array[N] int<lower=2, upper=G * (T + 1)> next_node;
  array[4] vector[N] hermite;

  // The coefficients are shift + basis * theta, which lets the sampler start in round coordinates.
  int<lower=1> P;
  vector[P] shift;
  matrix[P, P] basis;
  vector[P] prior_mean;
  vector<lower=0>[P] prior_sd;
  int<lower=0, upper=1> use_priors;
  int<lower=0, upper=1> prior_only;
}
transformed data {
  int after_curve = 3 + 3 * indeterminate;
  int after_error = after_curve + linear_error;
  vector[N] own_variance = square(own_sd);
}
parameters {
  vector[P] theta;
}
transformed parameters {
  // Logs of: rate, K0, b; beta, M, -S; a. Then the start, then the other habitats' quality.
  vector[P] coefficient = shift + basis * theta;
  vector[N] fitted_length;
  vector[N] fitted_sd;
  {
    vector[P] value = exp(coefficient);
    real first = start_length;
    vector[G] quality = rep_vector(1, G);
    vector[N] y;
    if (estimates_start) {  // a von Bertalanffy curve may start below zero
      first = gompertz ? value[after_error + 1] : coefficient[after_error + 1];
    }
    for (g in 2:G) {
      quality[g] = bounded ? inv_logit(coefficient[P - G + g]) : value[P - G + g];
    }
    if (indeterminate) {
      vector[G * (T + 1)] level;
      vector[G * (T + 1)] slope;
      for (g in 1:G) {
        matrix[T + 1, 2] path = indeterminate_growth(step[g], gompertz, first, value[2],
                                                     quality[g] * value[1], quality[g] * value[4],
                                                     value[5], -least_softness - value[6]);
        level[(g - 1) * (T + 1) + 1:g * (T + 1)] = path[, 1];
        slope[(g - 1) * (T + 1) + 1:g * (T + 1)] = path[, 2];
      }
      y = hermite[1] .* level[node] + hermite[2] .* slope[node]
          + hermite[3] .* level[next_node] + hermite[4] .* slope[next_node];
    } else {
      real goal = to_growth_scale(value[2], gompertz);
      y = goal + (to_growth_scale(first, gompertz) - goal) * exp(-value[1] * quality[habitat] .* age);
    }
    fitted_length = gompertz ? exp(y) : y;
    real a = linear_error ? value[after_error] : 0;
    fitted_sd = sqrt(square(a * abs(fitted_length) + value[3]) + own_variance);  // Eq. 5
  }
}
model {
  if (use_priors) {
    target += normal_lpdf(coefficient | prior_mean, prior_sd);
  }
  if (!prior_only) {
    target += normal_lpdf(observed | fitted_length, fitted_sd);
  }
}
generated quantities {
  vector[N] log_lik = -0.5 * square((observed - fitted_length) ./ fitted_sd) - log(fitted_sd)
                      - 0.5 * log(2 * pi());
}
