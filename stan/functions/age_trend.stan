// Mortality that changes with age. It needs functions/length_classes.stan.

// Mortality is exp(trend) times higher for each decade past `reference_age`, up to thrice that age.
vector mortality_at(vector age, real mortality, real trend, real reference_age) {
  return mortality * exp(trend * (fmin(age, 3 * reference_age) - reference_age) / 10);
}

// As numbers_in_cells, with that mortality at the middle of each cell.
vector numbers_with_trend(vector edges, real growth_rate, real mortality, real gain, real threshold,
                          real trend, real reference_age) {
  int M = size(edges) - 1;
  vector[M + 1] age = age_at_share(edges, growth_rate);
  vector[M] middle = (head(age, M) + tail(age, M)) / 2;
  vector[M] hazard = mortality_at(middle, mortality, trend, reference_age);
  vector[M] loss = hazard .* (tail(age, M) - head(age, M));
  vector[M] alive = exp(loss - cumulative_sum(loss));  // at the start of each cell
  return -alive .* expm1(-loss) ./ hazard .* inv_logit(gain * (middle - threshold));
}
