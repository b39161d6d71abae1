// As numbers_in_cells, where mortality is exp(trend) times higher for each decade past
// `reference_age`. `trend` has one element, or none for no trend.
vector numbers_with_trend(vector edges, real growth_rate, real mortality, real gain, real threshold,
                          vector trend, real reference_age) {
  if (size(trend) == 0) {
    return numbers_in_cells(edges, growth_rate, mortality, gain, threshold);
  }
  int M = size(edges) - 1;
  vector[M + 1] age = age_at_share(edges, growth_rate);
  vector[M] middle = (head(age, M) + tail(age, M)) / 2;
  vector[M] hazard = mortality * exp(trend[1] * (fmin(middle, 3 * reference_age) - reference_age) / 10);
  vector[M] loss = hazard .* (tail(age, M) - head(age, M));
  return -exp(loss - cumulative_sum(loss)) .* expm1(-loss) ./ hazard .* inv_logit(gain * (middle - threshold));
}
