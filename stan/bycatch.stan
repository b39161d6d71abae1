// Captures in observed sets: negative binomial, with a rate and a clustering for each stratum.
functions {
  #include functions/negative_binomial.stan
}
data {
  int<lower=1> S;
  int<lower=1> N;                        // distinct kinds of set
  array[N] int<lower=1, upper=S> stratum;
  vector<lower=0>[N] effort;
  vector<lower=0>[N] captures;
  vector<lower=0>[N] sets;               // how many sets were of this kind
  vector<lower=0>[S] typical_effort;
  int<lower=0, upper=1> tries_a_prior;   // 1 if the notebook is trying another prior on the catch:
  vector[2] catch_prior;                 // its median, and the SD of the log
  int<lower=0, upper=1> prior_only;
  int<lower=0> R;                        // sets to simulate for the predictive check; 0 in a fit
  array[R] int<lower=1, upper=N> kind;
}
parameters {
  vector[S] log_catch;                   // in a set of typical effort, whatever its unit
  vector<lower=0>[S] clustering;         // the coefficient of variation of a set's mean
}
transformed parameters {
  vector[S] rate = exp(log_catch) ./ typical_effort;  // captures per unit of effort
}
model {
  if (tries_a_prior) {
    log_catch ~ normal(log(catch_prior[1]), catch_prior[2]);
  } else {
    log_catch ~ normal(log(0.05), 2.5);
  }
  clustering ~ lognormal(log(1.5), 0.7);
  if (!prior_only) {
    captures ~ repeated_neg_binomial(rate[stratum] .* effort, inv_square(clustering)[stratum], sets);
  }
}
generated quantities {
  vector[R > 0 ? 2 : 0] signs_rep;       // the sets with a capture, and the most in one set
  if (R > 0) {
    vector[R] caught = to_vector(neg_binomial_2_rng(rate[stratum[kind]] .* effort[kind],
                                                    inv_square(clustering)[stratum[kind]]));
    signs_rep = [sum(fmin(caught, 1)), max(caught)]';
  }
}
