// A lower bound of zero that is linear away from the bound. Stan's own log transform bends a
// straight ridge in the posterior; this one bends it only within `width` of zero.

real soft_positive(real free, real width) {
  return width * log1p_exp(free / width);
}

// The log Jacobian. Add it to the target, so that a prior can be stated on the bounded value.
real soft_positive_adjustment(real free, real width) {
  return log_inv_logit(free / width);
}
