// The tuned twin of gompertz, von_bertalanffy and their indeterminate forms. It finds every
// maximum likelihood, and samples the indeterminate curves. It differs from them in three ways:
// - Ages and lengths are divided by the largest of each, which only adds a constant.
// - The ODE is stepped along a fixed grid, and interpolated at the points' ages.
// - Its one parameter is mapped to their unconstrained ones in three steps. The basis has a
//   constant Jacobian, the bend has none, and that of the lean is added to the target.
functions {
  #include functions/growth_curves.stan
}
data {
  int<lower=1> N;
  vector<lower=0>[N] age;
  vector[N] observed;
  vector<lower=0>[N] own_sd;
  int<lower=1> G;                      // habitats
  array[N] int<lower=1, upper=G> habitat;
  int<lower=0, upper=1> bounded;
  int<lower=0, upper=1> gompertz;
  int<lower=0, upper=1> indeterminate;
  int<lower=0, upper=1> linear_error;
  int<lower=0, upper=1> estimates_start;
  real start_length;
  real<lower=0> least_softness;

  int<lower=1> T;                      // steps of each habitat's grid
  array[G] vector<lower=0>[T] step;
  array[N] int<lower=1, upper=G * (T + 1) - 1> node;
  array[N] int<lower=2, upper=G * (T + 1)> next_node;
  array[4] vector[N] hermite;          // the weights of cubic interpolation

  int<lower=1> P;
  vector[P] shift;
  matrix[P, P] basis;
  matrix[P, 2 * P] bend;               // no coefficient both bends another and is bent
  vector<lower=-1, upper=1>[P] lean;   // stretches one tail, and squeezes the other
  vector[P] prior_mean;
  vector<lower=0>[P] prior_sd;
  int<lower=0, upper=1> use_priors;
}
transformed data {
  int last_error = 3 + 3 * indeterminate + linear_error;
  vector[P] spread = sqrt(rows_dot_self(basis));
}
parameters {
  vector[P] theta;
}
transformed parameters {
  // In the order of the plain programs' parameters.
  vector[P] coefficient = shift + basis * (theta + lean .* (sqrt(1 + square(theta)) - 1));
  if (indeterminate) {  // two smooth hinges, two SDs either side, follow its curved ridges
    vector[P] z = (coefficient - shift) ./ spread;
    coefficient += bend * sqrt(2 + square(append_row(z - 2, z + 2)));
  }
}
model {
  real rate = exp(coefficient[1]);
  real asymptote = exp(coefficient[2]);
  real sd_intercept = exp(coefficient[3]);
  real sd_slope = linear_error ? exp(coefficient[last_error]) : 0;
  real x0 = start_length;
  vector[G] h = rep_vector(1, G);
  vector[N] y;  // length, or its log for Gompertz
  if (estimates_start) {
    x0 = gompertz ? exp(coefficient[last_error + 1]) : coefficient[last_error + 1];
  }
  for (g in 2:G) {
    h[g] = bounded ? inv_logit(coefficient[P - G + g]) : exp(coefficient[P - G + g]);
  }
  if (indeterminate) {
    real speed = exp(coefficient[4]);
    real transition = exp(coefficient[5]);
    real softness = -least_softness - exp(coefficient[6]);
    vector[G * (T + 1)] level;
    vector[G * (T + 1)] slope;
    for (g in 1:G) {
      matrix[T + 1, 2] path = indeterminate_growth(step[g], gompertz, x0, asymptote, h[g] * rate,
                                                   h[g] * speed, transition, softness);
      level[(g - 1) * (T + 1) + 1:g * (T + 1)] = path[, 1];
      slope[(g - 1) * (T + 1) + 1:g * (T + 1)] = path[, 2];
    }
    y = hermite[1] .* level[node] + hermite[2] .* slope[node]
        + hermite[3] .* level[next_node] + hermite[4] .* slope[next_node];
  } else {
    real goal = to_growth_scale(asymptote, gompertz);
    y = goal + (to_growth_scale(x0, gompertz) - goal) * exp(-rate * h[habitat] .* age);
  }
  vector[N] x = gompertz ? exp(y) : y;
  target += sum(log1p(lean .* theta ./ sqrt(1 + square(theta))));  // the lean's Jacobian
  if (use_priors) {
    target += normal_lpdf(coefficient | prior_mean, prior_sd);
  }
  target += normal_lpdf(observed | x, sqrt(square(sd_slope * abs(x) + sd_intercept) + square(own_sd)));
}
