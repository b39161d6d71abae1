// Carapace length in proportion to humerus radius (Inoue and Ishihara 2024, Eq. 7-10).
data {
  int<lower=0> N;                      // 0 gives the prior
  vector[N] radius;                    // H, mm
  vector[N] carapace;                  // L, cm
  vector[2] ratio_bounds;              // Eq. 9 has no upper bounds
  vector[2] sigma_bounds;
}
parameters {
  real<lower=ratio_bounds[1], upper=ratio_bounds[2]> ratio;  // C, cm per mm
  real<lower=sigma_bounds[1], upper=sigma_bounds[2]> sigma;  // sigma'
}
model {
  ratio ~ uniform(ratio_bounds[1], ratio_bounds[2]);         // Eq. 9
  sigma ~ uniform(sigma_bounds[1], sigma_bounds[2]);
  carapace ~ normal(ratio * radius, sigma);                  // Eq. 7, 8
}
