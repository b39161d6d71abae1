// Clutches within a season, returns between seasons, and the loss of tags.

// The chance of 1, 2, ... clutches: a hump about `usual` (Conway-Maxwell-Poisson), but for a share
// of visitors, who lay here once.
row_vector clutch_chances(int most, real usual, real regularity, real visitors) {
  vector[most] n = linspaced_vector(most, 1, most);
  vector[most] hump = softmax(regularity * (n * log(usual) - lgamma(n + 1)));
  return ((1 - visitors) * hump + visitors * one_hot_vector(most, 1))';
}

// In the matrices below, [s, t] is about season t, for a living female that nested in season s.

// She next nests in t. `chance` is that of nesting in t if she has not since s, and `later` is 1 where t > s.
matrix next_nesting(matrix chance, matrix later) {
  matrix[rows(later), rows(later)] still_waiting = exp(log1m(chance .* later) * later);
  return still_waiting .* chance .* later;
}

// She is next seen in t. She may nest next in t, or nest unseen and start again:
// nests = next + missed * nests.
matrix next_sighting(matrix next, vector seen) {
  matrix[rows(next), rows(next)] missed = diag_post_multiply(next, 1 - seen);
  return diag_post_multiply((identity_matrix(rows(next)) - missed) \ next, seen);
}

// A vector by years away, laid out as [s, t].
matrix by_seasons(vector by_years, array[] int years_away, int T) {
  return to_matrix(by_years[years_away], T, T);
}

// The chance that `kept` of a female's `tags` are left after each number of years. A share of
// losses, `together`, takes all her tags at once; the others take one.
vector tags_kept(int kept, int tags, vector years, real hazard, real together) {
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
