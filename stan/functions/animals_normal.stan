// Sums of values[N] over the rows of each animal, whose last rows are `last`.
vector by_animal(vector values, array[] int last) {
  vector[size(last)] running = cumulative_sum(values)[last];
  return running - append_row(0, running[1:size(last) - 1]);
}

// The rows of each animal are multi_normal(mu, E E' + sigma^2 I), where E is its rows of
// effects[N, 3]. By Woodbury's identity that needs only a 3 x 3 factor, and so those of all the
// animals are worked at once. A constant is left out.
real animals_normal_lpdf(vector y, vector mu, matrix effects, real sigma, array[] int last) {
  int N = rows(y);
  int animals = size(last);
  vector[N] a = effects[, 1] / sigma;
  vector[N] b = effects[, 2] / sigma;
  vector[N] c = effects[, 3] / sigma;
  vector[N] r = (y - mu) / sigma;

  vector[animals] aa = 1 + by_animal(a .* a, last);
  vector[animals] ab = by_animal(a .* b, last);
  vector[animals] ac = by_animal(a .* c, last);
  vector[animals] ar = by_animal(a .* r, last);
  vector[animals] b_on_a = ab ./ aa;
  vector[animals] c_on_a = ac ./ aa;
  vector[animals] bb = 1 + by_animal(b .* b, last) - b_on_a .* ab;
  vector[animals] bc = by_animal(b .* c, last) - b_on_a .* ac;
  vector[animals] br = by_animal(b .* r, last) - b_on_a .* ar;
  vector[animals] c_on_b = bc ./ bb;
  vector[animals] cc = 1 + by_animal(c .* c, last) - c_on_a .* ac - c_on_b .* bc;
  vector[animals] cr = by_animal(c .* r, last) - c_on_a .* ar - c_on_b .* br;
  real explained = dot_product(ar, ar ./ aa) + dot_product(br, br ./ bb) + dot_product(cr, cr ./ cc);
  return -N * log(sigma) - 0.5 * (sum(log(aa .* bb .* cc)) + dot_self(r) - explained);
}
