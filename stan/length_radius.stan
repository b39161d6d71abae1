// Carapace length in proportion to humerus radius (Inoue and Ishihara 2024, Eq. 7-10).
data {
  int<lower=2> N;
  vector[N] radius;                    // H, mm
  vector[N] carapace;                  // L, cm
}
transformed data {  // by least squares
  real ratio_guess = dot_product(radius, carapace) / dot_self(radius);
  real sigma_guess = sd(carapace - ratio_guess * radius);
}
parameters {  // The bounds are the flat priors of Eq. 9, which has no upper ones.
  real<lower=0, upper=10 * ratio_guess> ratio;  // C, cm per mm
  real<lower=0, upper=10 * sigma_guess> sigma;  // sigma'
}
model {
  carapace ~ normal(ratio * radius, sigma);     // Eq. 7, 8
}
generated quantities {  // the line, for the figure
  vector[8] fitted_radius = linspaced_vector(8, min(radius), max(radius));
  vector[8] fitted_length = ratio * fitted_radius;
}
