// Widths of annual growth marks against humerus radius (Inoue and Ishihara 2024, Eq. 1-5).
data {
  int<lower=1> N;
  vector[N] radius;                    // H, mm, at the start of the year
  vector[N] width;                     // mm
  real<lower=0> widen;                 // 1, unless the notebook is checking the bounds below
}
parameters {  // The bounds are the flat priors of Eq. 4, which has no upper ones.
  real<lower=max(radius), upper=5 * widen * max(radius)> max_radius;       // Hm
  real<lower=0, upper=widen> growth_rate;                                  // Gh
  real<lower=0, upper=widen * max(width)> sigma;
}
model {
  width ~ normal((1 - exp(-growth_rate)) * (max_radius - radius), sigma);  // Eq. 2, 3
}
generated quantities {  // the curve, for the figure
  vector[8] fitted_radius = linspaced_vector(8, min(radius), max(radius));
  vector[8] fitted_width = (1 - exp(-growth_rate)) * (max_radius - fitted_radius);
}
