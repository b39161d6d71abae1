// From numbers at age to numbers at length, where each animal has its own lognormal asymptote.

// The log asymptote that puts an animal on each edge (rows), in each cell of `grown` (columns).
matrix log_asymptotes_needed(vector edges, vector grown) {
  int G = size(grown) - 1;
  return log(edges * (2 / (head(grown, G) + tail(grown, G)))');
}

// The animals between each two edges, from the `numbers` in each cell of `grown`.
vector spread_over_lengths(vector numbers, matrix needed, real max_length, real variation) {
  int K = rows(needed) - 1;
  matrix[K + 1, cols(needed)] shorter = Phi_approx((needed - log(max_length)) / variation);
  return (shorter[2:K + 1] - shorter[1:K]) * numbers;
}
