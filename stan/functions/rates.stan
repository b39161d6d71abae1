// A rate in each cell of a study. It is the inverse logit of the cell's `row` of the design matrix
// times the coefficients, except where `fixed` holds a probability and not -1.
vector rates(matrix design, vector coefficients, array[] int row, vector fixed) {
  vector[rows(fixed)] is_free = fmax(-fixed, 0);
  return is_free .* inv_logit(design * coefficients)[row] + fmax(fixed, 0);
}

// The log chance of events that each happened `count` times. One that never happened may have a
// chance of zero.
real log_chance(vector count, vector chance) {
  if (max(count) == 0) {
    return 0;  // only to save time
  }
  vector[rows(count)] never = 1 - fmin(ceil(count), 1);
  return dot_product(count, log(chance + never));
}
