// Gompertz and von Bertalanffy growth share one form: y' = rate (g(K) - y), where y = g(length) and
// g is the log for Gompertz and the identity for von Bertalanffy.

real to_growth_scale(real length, int gompertz) {
  return gompertz ? log(length) : length;
}

// Eq. 2 and 4 of Chevallier et al. (2020), in which the asymptote K itself grows at
// speed / (1 + exp((M - length) / S)). Returns y (column 1) and y' (column 2) at the start and
// after each step. y relaxes exactly towards a g(K) that is linear within a step, so no step is
// too long to be stable; K follows the trapezium rule.
matrix indeterminate_growth(vector step, int gompertz, real first_length, real first_asymptote,
                            real rate, real speed, real M, real S) {
  int n = size(step);
  vector[n] kept = exp(-rate * step);
  vector[n] end_weight = 1 + expm1(-rate * step) ./ (rate * step);
  vector[n] start_weight = 1 - kept - end_weight;
  vector[n] half_gain = speed * step / 2;
  vector[n + 1] y;
  vector[n + 1] goal;
  real K = first_asymptote;
  real pace = inv_logit((first_length - M) / S);
  y[1] = to_growth_scale(first_length, gompertz);
  goal[1] = to_growth_scale(K, gompertz);
  for (i in 1:n) {
    real carried = kept[i] * y[i] + start_weight[i] * goal[i];
    real gain = half_gain[i] * pace;
    real guess = carried + end_weight[i] * to_growth_scale(K + 2 * gain, gompertz);
    K += gain + half_gain[i] * inv_logit(((gompertz ? exp(guess) : guess) - M) / S);
    goal[i + 1] = to_growth_scale(K, gompertz);
    y[i + 1] = carried + end_weight[i] * goal[i + 1];
    pace = inv_logit(((gompertz ? exp(y[i + 1]) : y[i + 1]) - M) / S);
  }
  return append_col(y, rate * (goal - y));
}
