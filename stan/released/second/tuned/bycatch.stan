// stan/bycatch.stan, with its loop over kinds of set written as vector arithmetic.
data {
  int<lower=1> S;
  int<lower=1> N;                        // distinct kinds of set
  array[N] int<lower=1, upper=S> stratum;
  vector<lower=0>[N] effort;
  vector<lower=0>[N] captures;
  vector<lower=0>[N] sets;               // how many sets were of this kind
  vector<lower=0>[S] typical_effort;
  vector[2] catch_prior;                 // lognormal: median and SD of the log
  vector[2] clustering_prior;
  int<lower=0, upper=1> prior_only;
}
transformed data {
  vector[N] log_effort = log(effort ./ typical_effort[stratum]);
}
parameters {
  vector[S] log_catch;                   // in a set of typical effort, whatever its unit
  vector<lower=0>[S] clustering;         // the coefficient of variation of a set's mean
}
model {
  log_catch ~ normal(log(catch_prior[1]), catch_prior[2]);
  clustering ~ lognormal(log(clustering_prior[1]), clustering_prior[2]);
  if (!prior_only) {
    // neg_binomial_2, written out so that each kind of set can be weighted by its number.
    vector[S] shape = inv_square(clustering);
    vector[N] log_odds = log_catch[stratum] + log_effort - log(shape)[stratum];
    vector[N] total = captures + shape[stratum];
    target += dot_product(sets, lgamma(total) - lgamma(shape)[stratum] + captures .* log_odds
                                - total .* log1p_exp(log_odds));
  }
}
generated quantities {
  vector[S] rate = exp(log_catch) ./ typical_effort;  // captures per unit of effort
}
