// The humerus likelihoods, from sums that stand for all the points.

// n, the means of x and y, and the centred sums of xx, xy and yy.
vector line_sums(vector x, vector y) {
  if (size(x) == 0) {
    return rep_vector(0, 6);
  }
  vector[size(x)] dx = x - mean(x);
  vector[size(x)] dy = y - mean(y);
  return [size(x), mean(x), mean(y), dot_self(dx), dot_product(dx, dy), dot_self(dy)]';
}

// Normal errors about a straight line, up to a constant.
real line_log_likelihood(vector sums, real intercept, real slope, real sigma) {
  real squares = sums[6] - 2 * slope * sums[5] + square(slope) * sums[4]
                 + sums[1] * square(sums[3] - intercept - slope * sums[2]);
  return -sums[1] * log(sigma) - squares / (2 * square(sigma));
}

// A year's growth is a fixed share of the radius still to come: (1 - exp(-G)) (Hm - H).
real growth_marks_log_likelihood(vector sums, real max_radius, real growth_rate, real sigma) {
  real share = 1 - exp(-growth_rate);
  return line_log_likelihood(sums, share * max_radius, -share, sigma);
}
