// Widths of annual growth marks against humerus radius (Inoue and Ishihara 2024, Eq. 1-5).
data {
  int<lower=0> N;                      // 0 gives the prior
  vector[N] radius;                    // H, mm, at the start of the year
  vector[N] width;                     // mm
  vector[2] max_radius_bounds;         // Eq. 4 has no upper bounds
  vector[2] growth_rate_bounds;
  vector[2] sigma_bounds;
}
parameters {
  real<lower=max_radius_bounds[1], upper=max_radius_bounds[2]> max_radius;     // Hm
  real<lower=growth_rate_bounds[1], upper=growth_rate_bounds[2]> growth_rate;  // Gh
  real<lower=sigma_bounds[1], upper=sigma_bounds[2]> sigma;
}
model {
  max_radius ~ uniform(max_radius_bounds[1], max_radius_bounds[2]);            // Eq. 4
  growth_rate ~ uniform(growth_rate_bounds[1], growth_rate_bounds[2]);
  sigma ~ uniform(sigma_bounds[1], sigma_bounds[2]);
  width ~ normal((1 - exp(-growth_rate)) * (max_radius - radius), sigma);      // Eq. 2, 3
}
