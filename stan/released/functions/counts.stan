// Counts that are Poisson or, given a dispersion, negative binomial. `dispersion` has no element
// or one: the coefficient of variation of the Poisson mean.

real counts_lpmf(array[] int count, vector log_mean, vector dispersion) {
  if (size(dispersion) == 0) {
    return poisson_log_lpmf(count | log_mean);
  }
  return neg_binomial_2_log_lpmf(count | log_mean, inv_square(dispersion[1]));
}

// The mean is capped below the largest that Stan's generators take; only a prior gets there.
array[] int counts_rng(vector log_mean, vector dispersion) {
  int N = size(log_mean);
  vector[N] rate = exp(log_mean);
  if (size(dispersion) == 1) {
    real shape = inv_square(dispersion[1]);
    for (n in 1:N) {
      rate[n] *= gamma_rng(shape, shape);
    }
  }
  return poisson_rng(fmin(rate, 1e9) + 1e-300);
}
