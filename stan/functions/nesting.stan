// Clutches within a season, returns between seasons, and the loss of tags.

// The chance of 1, 2, ... clutches: a hump about `usual` (Conway-Maxwell-Poisson), but for a share
// of visitors, who lay here once.
row_vector clutch_chances(int most, real usual, real regularity, real visitors) {
  vector[most] n = linspaced_vector(most, 1, most);
  vector[most] hump = softmax(regularity * (n * log(usual) - lgamma(n + 1)));
  return ((1 - visitors) * hump + visitors * one_hot_vector(most, 1))';
}

// In the matrices below, [s, t] is about season t, for a female that nested in season s.

// A vector by years away, laid out as [s, t].
matrix by_seasons(vector by_years, array[] int years_away, int T) {
  return to_matrix(by_years[years_away], T, T);
}

// She lives, and next nests in t. `later` is 1 where t > s, and `wait` says which nesting chance is hers.
matrix next_nesting(real survival, vector nesting_chance, vector good_year,
                    array[] int years_away, array[] int wait, matrix later) {
  int T = size(good_year);
  matrix[T, T] chance = inv_logit(by_seasons(logit(nesting_chance), wait, T) + rep_matrix(good_year', T)) .* later;
  matrix[T, T] still_waiting = exp(log1m(chance) * later);
  return by_seasons(survival ^ linspaced_vector(T, 1, T), years_away, T) .* still_waiting .* chance;
}

// She nests in t, and has not been seen since s. She may nest next in t, or nest unseen and start
// again: nests = next + missed * nests.
matrix nests_unseen_since(matrix next, vector seen) {
  matrix[rows(next), rows(next)] missed = diag_post_multiply(next, 1 - seen);
  return (identity_matrix(rows(next)) - missed) \ next;
}

// The chance that `kept` of a female's `tags` are left after each number of years. A share of
// losses, `together`, takes all her tags at once; the others take one.
vector tags_kept(int kept, int tags, vector years, real tag_loss, real together) {
  real hazard = -log1m(tag_loss);
  vector[size(years)] spared = exp(-hazard * together * years);
  vector[size(years)] each = exp(-hazard * (1 - together) * years);
  return choose(tags, kept) * spared .* each ^ kept .* (1 - each) ^ (tags - kept) + (kept == 0) * (1 - spared);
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

// The females that were not seen, given the number that were, and each one's chance to be.
int unseen_rng(real seen, real chance) {
  if (seen == 0 || chance >= 1) {
    return 0;
  }
  return poisson_rng(fmin(gamma_rng(seen, chance / (1 - chance)), 1e9) + 1e-300);
}
