// Between seasons: survival, and the years until a female nests and is seen again.
// In each T by T matrix, [s, t] is about season t, for a female that nested in season s.

// Any course of survival over T years is a sum of these waves, from the longest to the shortest.
// Each is centred on the years that `weights` picks.
matrix centred_waves(int T, int W, vector weights) {
  matrix[T, W] waves;
  for (j in 1:W) {
    vector[T] wave = sqrt(2.0 / T) * cos(pi() * j * (linspaced_vector(T, 1, T) - 0.5) / T);
    waves[:, j] = wave - dot_product(wave, weights);
  }
  return waves;
}

// The SD of each wave's height, in a random walk with steps of SD `drift`, to which each year adds
// its own `scatter`. The walk favours long waves, and the scatter all alike.
vector wave_sds(int T, int W, real drift, real scatter) {
  vector[W] in_a_walk = inv(2 * sin(pi() * linspaced_vector(W, 1, W) / (2 * T)));
  return sqrt(square(drift * in_a_walk) + square(scatter));
}

// She lives, and next nests in t. `survival` is from each season to the next. `later` is 1 where
// t > s, and `wait` says, column by column, which nesting chance is hers.
matrix next_nesting(vector survival, vector nesting_chance, vector good_year, array[] int wait, matrix later) {
  int T = rows(good_year);
  matrix[T, T] chance = inv_logit(to_matrix(logit(nesting_chance)[wait], T, T) + rep_matrix(good_year', T)) .* later;
  matrix[T, T] still_waiting = exp(log1m(chance) * later);
  vector[T] log_lived = later' * log(survival);  // from the first season to each
  return (exp(-log_lived) * exp(log_lived)') .* still_waiting .* chance;
}

// She nests in t, and has not been seen since s. She may nest next in t, or nest unseen and start
// again: nests = next + missed * nests.
matrix nests_unseen_since(matrix next, vector seen) {
  matrix[rows(next), rows(next)] missed = diag_post_multiply(next, 1 - seen);
  return (identity_matrix(rows(next)) - missed) \ next;
}

// The same matrix as [s, k], about k years after s. `place` says where each element comes from.
matrix by_years_away(matrix by_seasons, array[] int place) {
  return to_matrix(to_vector(by_seasons)[place], rows(by_seasons), rows(by_seasons));
}

// The mean years to the next season, among females that live to return.
real mean_wait(vector nesting_chance, real survival) {
  int K = size(nesting_chance);
  vector[40] returns;
  real waiting = 1;
  for (k in 1:40) {
    returns[k] = waiting * survival * nesting_chance[k < K ? k : K];
    waiting = waiting * survival - returns[k];
  }
  return dot_product(linspaced_vector(40, 1, 40), returns) / sum(returns);
}
