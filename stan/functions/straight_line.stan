// Normal errors about a straight line, from six sums that stand for all the points.

// The number of points, the means of x and y, and the centred sums of xx, xy and yy.
vector line_sums(vector x, vector y) {
  if (size(x) == 0) {
    return rep_vector(0, 6);
  }
  vector[size(x)] dx = x - mean(x);
  vector[size(x)] dy = y - mean(y);
  return [size(x), mean(x), mean(y), dot_self(dx), dot_product(dx, dy), dot_self(dy)]';
}

// The same as y ~ normal(intercept + slope * x, sigma).
real straight_line_lpdf(vector sums, real intercept, real slope, real sigma) {
  real squares = sums[6] - 2 * slope * sums[5] + square(slope) * sums[4]
                 + sums[1] * square(sums[3] - intercept - slope * sums[2]);
  return -sums[1] * log(sigma) - squares / (2 * square(sigma));
}
