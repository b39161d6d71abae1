// Widths of annual growth marks, where each animal has a growth rate of its own.
data {
  int<lower=1> N;
  int<lower=1> animals;
  array[N] int<lower=1, upper=animals> animal;
  vector[N] radius;                    // mm, at the start of the year
  vector[N] width;                     // mm
}
parameters {
  real<lower=0> max_radius;
  real<lower=0> growth_rate;           // of the median animal, per year
  real<lower=0> rate_spread;           // SD of the log growth rate among animals
  real<lower=0> sigma;
  vector[animals] fitted_deviation;    // each animal's, in SDs
}
model {
  max_radius ~ lognormal(log(1.2 * max(radius)), 0.5);
  growth_rate ~ lognormal(log(0.1), 1.5);
  rate_spread ~ normal(0, 0.5);
  sigma ~ normal(0, max(width));
  fitted_deviation ~ std_normal();
  vector[animals] share = 1 - exp(-growth_rate * exp(rate_spread * fitted_deviation));
  width ~ normal(share[animal] .* (max_radius - radius), sigma);
}
generated quantities {  // the median animal's curve, for the figure
  vector[8] fitted_radius = linspaced_vector(8, min(radius), max(radius));
  vector[8] fitted_width = (1 - exp(-growth_rate)) * (max_radius - fitted_radius);
}
