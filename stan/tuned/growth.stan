// The twin of indeterminate_gompertz and indeterminate_von_bertalanffy, with no priors. It only
// finds where the search for their maximum likelihood should start. It differs from them thus:
// - Ages and lengths are divided by the largest of each, which only adds a constant.
// - The ODE is stepped along a fixed grid, and interpolated at the points' ages.
// - theta holds their parameters in the same order, but unconstrained.
functions {
  #include functions/growth_curves.stan
}
data {
  int<lower=1> N;
  vector[N] observed;
  vector<lower=0>[N] own_sd;
  int<lower=1> G;                      // habitats
  int<lower=0, upper=1> bounded;
  int<lower=0, upper=1> gompertz;
  int<lower=0, upper=1> linear_error;
  int<lower=0, upper=1> estimates_start;
  real start_length;
  real<lower=0> least_softness;

  int<lower=1> T;                      // steps of each habitat's grid
  array[G] vector<lower=0>[T] step;
  array[N] int<lower=1, upper=G * (T + 1) - 1> node;
  array[N] int<lower=2, upper=G * (T + 1)> next_node;
  array[4] vector[N] hermite;          // the weights of cubic interpolation
}
transformed data {
  int P = 5 + linear_error + estimates_start + G;
  real rounding = 1e-4;                // of the longest length
}
parameters {
  vector[P] theta;
}
model {
  real rate = exp(theta[1]);
  real asymptote = exp(theta[2]);
  real sd_intercept = exp(theta[3]);
  real speed = exp(theta[4]);
  real transition = exp(theta[5]);
  real softness = -least_softness - exp(theta[6]);
  real sd_slope = linear_error ? exp(theta[6 + linear_error]) : 0;
  real x0 = start_length;
  vector[G] h = rep_vector(1, G);
  vector[G * (T + 1)] level;  // length, or its log for Gompertz
  vector[G * (T + 1)] slope;
  if (estimates_start) {
    x0 = gompertz ? exp(theta[7 + linear_error]) : theta[7 + linear_error];
  }
  for (g in 2:G) {
    h[g] = bounded ? inv_logit(theta[P - G + g]) : exp(theta[P - G + g]);
  }
  for (g in 1:G) {
    matrix[T + 1, 2] path = indeterminate_growth(step[g], gompertz, x0, asymptote, h[g] * rate,
                                                 h[g] * speed, transition, softness);
    level[(g - 1) * (T + 1) + 1:g * (T + 1)] = path[, 1];
    slope[(g - 1) * (T + 1) + 1:g * (T + 1)] = path[, 2];
  }
  vector[N] y = hermite[1] .* level[node] + hermite[2] .* slope[node]
                + hermite[3] .* level[next_node] + hermite[4] .* slope[next_node];
  vector[N] x = gompertz ? exp(y) : y;
  // The corner of |x| is rounded off, since Stan's line search can loop for ever on a corner.
  vector[N] size_of_x = abs(x) + square(fmax(0, rounding - abs(x))) / (2 * rounding);
  vector[N] scatter = sd_slope * size_of_x + sd_intercept;
  target += normal_lpdf(observed | x, sqrt(square(scatter) + square(own_sd)));
}
