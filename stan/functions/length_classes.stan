// From a curve of numbers at age to numbers at length, under von Bertalanffy growth.

// The age at each share of the asymptotic length. Shares at or past one get one very great age.
vector age_at_share(vector share, real growth_rate) {
  return -log1m(fmin(share, 1 - 1e-6)) / growth_rate;
}

// The integral of survivorship times the share that has immigrated, over each cell between
// `edges` (shares of the asymptote), with survivorship one at the first edge.
vector numbers_in_cells(vector edges, real growth_rate, real mortality, real gain, real threshold) {
  int M = size(edges) - 1;
  vector[M + 1] age = age_at_share(edges, growth_rate);
  vector[M + 1] alive = exp(-mortality * (age - age[1]));
  vector[M] arrived = inv_logit(gain * ((head(age, M) + tail(age, M)) / 2 - threshold));
  return (head(alive, M) - tail(alive, M)) .* arrived / mortality;
}

// Add up runs of `parts` cells into classes.
vector sum_runs(vector cells, int parts) {
  return (rep_row_vector(1, parts) * to_matrix(cells, parts, size(cells) %/% parts))';
}

// The share of the catch in each of K classes. Any cells past theirs hold longer animals.
vector shares_in_classes(vector cells, int K, int parts) {
  vector[size(cells)] numbers = cells + 1e-100;  // so that every share has a log
  return sum_runs(head(numbers, K * parts), parts) / sum(numbers);
}

// A multinomial sample of `animals`, drawn class by class, since stanli has no multinomial_rng.
array[] int catch_rng(vector share, int animals) {
  int K = size(share);
  array[K] int count;
  int left = animals;
  for (k in 1:K) {
    count[k] = binomial_rng(left, share[k] / sum(share[k:K]));
    left -= count[k];
  }
  return count;
}
