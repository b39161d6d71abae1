// Captures in observed sets: negative binomial, with a rate and a clustering for each stratum.
data {
  int<lower=1> S;
  int<lower=1> N;                        // distinct kinds of set
  array[N] int<lower=1, upper=S> stratum;
  vector<lower=0>[N] effort;
  array[N] int<lower=0> captures;
  vector<lower=0>[N] sets;               // how many sets were of this kind
  vector<lower=0>[S] typical_effort;
  vector[2] catch_prior;                 // lognormal: median and SD of the log
  vector[2] clustering_prior;
  int<lower=0, upper=1> prior_only;
}
parameters {
  vector[S] log_catch;                   // in a set of typical effort, whatever its unit
  vector<lower=0>[S] clustering;         // the coefficient of variation of a set's mean
}
transformed parameters {
  vector[S] rate = exp(log_catch) ./ typical_effort;  // captures per unit of effort
}
model {
  log_catch ~ normal(log(catch_prior[1]), catch_prior[2]);
  clustering ~ lognormal(log(clustering_prior[1]), clustering_prior[2]);
  if (!prior_only) {
    for (n in 1:N) {
      int s = stratum[n];
      target += sets[n] * neg_binomial_2_lpmf(captures[n] | rate[s] * effort[n], inv_square(clustering[s]));
    }
  }
}
