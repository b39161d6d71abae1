// The same as captures ~ neg_binomial_2(expected, shape), where each element stands for `times` sets.
real repeated_neg_binomial_lpdf(vector captures, vector expected, vector shape, vector times) {
  return dot_product(times, lgamma(captures + shape) - lgamma(shape) + captures .* log(expected ./ shape)
                            - (captures + shape) .* log1p(expected ./ shape));
}
