// The model of length_survival.stan, where each animal has its own lognormal asymptote.
functions {
  #include functions/length_classes.stan
  #include functions/in_logs.stan
  #include functions/varying_asymptote.stan
  #include functions/straight_line.stan
}
data {
  int<lower=1> K;                      // classes of length
  array[K] int<lower=0> count;
  real least_max_length;
  real reference_length;               // four fifths of the animals are shorter
  vector[K + 2] edges;                 // of the classes (cm), and of a last one for longer animals
  vector[2] max_length_prior;          // mean and SD: the notebook's curve, or, if the humeri
  vector[2] growth_rate_prior;         // are fitted here, the vague priors of length_survival_joint
  real<lower=-1, upper=1> growth_correlation;  // of their errors
  int<lower=1> G;                      // the integral over age runs over cells of
  vector[G + 1] grown;                 // the share of its asymptote that an animal has reached
  real<lower=0> asymptote_cv;          // the notebook's guess at `variation`

  int<lower=0> N_marks;                // 0 unless the humeri are fitted jointly
  vector[N_marks] mark_radius;         // mm, at the start of the year
  vector[N_marks] mark_width;
  int<lower=0> N_bodies;
  vector[N_bodies] body_radius;
  vector[N_bodies] body_length;        // cm
  vector[3] humerus_guess;             // ratio, width_sigma and length_sigma, by least squares
}
transformed data {
  real length_range = edges[K + 1] - edges[1];
  vector[6] marks = line_sums(mark_radius, mark_width);
  vector[6] bodies = line_sums(body_radius, body_length);
  matrix[K + 2, G] needed = log_asymptotes_needed(edges, grown);
  vector[2] log_length = in_logs(max_length_prior);
  vector[2] log_rate = in_logs(growth_rate_prior);
}
parameters {
  real<lower=least_max_length> max_length;
  real<lower=0> growth_rate;
  real<lower=0> mortality;             // per year
  real<lower=0> steepness;             // of immigration, per cm
  real<lower=edges[1] / 2, upper=reference_length> half_length;  // half have arrived; a flat prior
  real<lower=0> variation;             // the SD of the log asymptote among animals
  real<lower=0> ratio;                 // of carapace length to humerus radius, cm per mm
  real<lower=0> width_sigma;
  real<lower=0> length_sigma;
}
transformed parameters {
  real gain = growth_rate * steepness * (max_length - half_length);
  real threshold = -log1m(half_length / max_length) / growth_rate;
  vector[K] fitted_share;
  {
    vector[G] at_age = numbers_in_cells(grown, growth_rate, mortality, gain, threshold);
    fitted_share = shares_in_classes(spread_over_lengths(at_age, needed, max_length, variation), K, 1);
  }
}
model {
  if (growth_correlation == 0) {
    max_length ~ normal(max_length_prior[1], max_length_prior[2]);
    growth_rate ~ normal(growth_rate_prior[1], growth_rate_prior[2]);
  } else {                             // the two trade off along a curve, which is nearly straight in logs
    real length_error = (log(max_length) - log_length[1]) / log_length[2];  // in SDs
    max_length ~ lognormal(log_length[1], log_length[2]);
    growth_rate ~ lognormal(log_rate[1] + growth_correlation * length_error * log_rate[2],
                            sqrt(1 - square(growth_correlation)) * log_rate[2]);
  }
  mortality ~ lognormal(log(0.15), 1);
  steepness ~ lognormal(log(20 / length_range), 0.7);
  variation ~ lognormal(log(asymptote_cv), 0.25);
  ratio ~ lognormal(log(humerus_guess[1]), 1);
  width_sigma ~ lognormal(log(humerus_guess[2]), 1);
  length_sigma ~ lognormal(log(humerus_guess[3]), 1);

  real share = 1 - exp(-growth_rate);  // a mark is this share of the radius still to come (Eq. 2)
  marks ~ straight_line(share * max_length / ratio, -share, width_sigma);
  bodies ~ straight_line(0, ratio, length_sigma);                       // Eq. 7
  target += dot_product(to_vector(count), log(fitted_share));  // multinomial, so Nf drops out
}
generated quantities {
  real survival = exp(-mortality);     // the annual probability
  array[K] int count_rep = catch_rng(fitted_share, sum(count));
}
