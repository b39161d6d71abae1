// Counts by age fall at one rate and, after a pivot age, at a further rate for emigration.
functions {
  #include released/functions/counts.stan
  #include released/functions/soft_bound.stan
}
data {
  int<lower=3> N;
  vector[N] age;                       // ascending
  array[N] int<lower=0> count;
  int<lower=0, upper=1> emigrates;
  vector[2] pivot_range;               // equal ends give the pivot; unequal ones bound it
  int<lower=0, upper=1> overdispersed;
  real log_first_centre;               // priors
  real<lower=0> log_first_scale;
  real<lower=0> rate_scale;
  int<lower=0, upper=1> prior_only;
}
transformed data {
  int estimates_pivot = pivot_range[2] > pivot_range[1];
}
parameters {
  real log_first;                              // log of the expected count in the first class
  real mortality_free;
  vector<lower=0>[emigrates] emigration_rate;  // per year
  vector<lower=0, upper=1>[estimates_pivot] pivot_place;
  vector<lower=0>[overdispersed] dispersion;
}
transformed parameters {
  real mortality = soft_positive(mortality_free, 0.03);  // Z, per year
  real pivot_age = pivot_range[1] + sum(pivot_place) * (pivot_range[2] - pivot_range[1]);
  vector[N] fitted_log_count = log_first - mortality * (age - age[1])
                               - sum(emigration_rate) * fmax(age - pivot_age, 0);
}
model {
  log_first ~ normal(log_first_centre, log_first_scale);
  mortality ~ normal(0, rate_scale);
  target += soft_positive_adjustment(mortality_free, 0.03);
  emigration_rate ~ normal(0, rate_scale);
  pivot_place ~ uniform(0, 1);
  dispersion ~ gamma(2, 5);
  if (!prior_only) {
    count ~ counts(fitted_log_count, dispersion);
  }
}
generated quantities {
  real survival = exp(-mortality);
  real emigration = 1 - exp(-sum(emigration_rate));  // annual probability
  array[N] int count_rep = counts_rng(fitted_log_count, dispersion);
}
