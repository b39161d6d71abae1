// Counts that are Poisson about means which themselves vary, with the CV `dispersion`. That is the
// negative binomial, or at a dispersion of zero the Poisson.
array[] int counts_rng(vector log_mean, real dispersion) {
  vector[size(log_mean)] expected = exp(log_mean);
  if (dispersion > 0) {
    for (n in 1:size(log_mean)) {
      expected[n] *= gamma_rng(inv_square(dispersion), inv_square(dispersion));
    }
  }
  // Stan's generator takes no mean outside these limits, and only a prior gets to them.
  return poisson_rng(fmin(expected, 1e9) + 1e-300);
}
