// The tuned twin of remeasurements.stan. Each animal's covariance is the identity plus three
// columns, so its density needs only a 3 x 3 Cholesky factor (Woodbury's identity), and those of all
// animals are worked at once. theta maps to the plain program's unconstrained parameters with a
// constant Jacobian, |basis|.
functions {
  vector by_animal(vector values, array[] int last) {
    vector[size(last)] running = cumulative_sum(values)[last];
    return running - append_row(0, running[1:size(last) - 1]);
  }
}
data {
  int<lower=2> animals;
  int<lower=2> N;
  array[N] int<lower=1> first_row;  // of each row's animal
  array[animals] int<lower=2> last;
  vector<lower=0>[N] years;
  vector[N] observed;
  real<lower=0> typical;
  real<lower=0> width;
  vector[8] shift;
  matrix[8, 8] basis;
}
transformed data {
  vector[N] first_observed = observed[first_row];
}
parameters {
  vector[8] theta;
}
transformed parameters {
  vector[8] free = shift + basis * theta;
  real annual_growth = 0.1 * typical * free[1];
  real rate = exp(free[2]);
  real mean_first_length = typical * (1 + 0.1 * free[3]);
  real first_length_sd = exp(free[4]);
  real asymptote_sd = exp(free[5]);
  real rate_cv = exp(free[6]);
  real measuring_sd = exp(free[7]);
  real head_start = inv_logit(free[8]);
  real asymptote = typical + annual_growth / rate;
}
model {
  free[1:7] ~ normal([1, log(0.15), 0, log(0.2 * typical), log(0.07 * typical), log(0.15),
                      log(0.01 * typical)]', width * [5, 1.25, 5, 1, 1, 1, 1]');
  free[8] ~ logistic(0, 1);

  real gap = asymptote - mean_first_length;
  real lead = rate_cv * gap * head_start * (1 + head_start);
  real slope = head_start * asymptote_sd^2
               / (first_length_sd^2 + (head_start * asymptote_sd)^2 + lead^2);
  vector[N] left = exp(-rate * years);
  vector[N] to_grow = gap + (1 - slope) * mean_first_length - (1 - slope) * first_observed;
  // The three effects and the residual, in measuring SDs.
  vector[N] a = first_length_sd / measuring_sd * left;
  vector[N] b = asymptote_sd / measuring_sd * (1 - (1 - head_start) * left);
  vector[N] c = (lead / measuring_sd + rate_cv * rate / measuring_sd * to_grow .* years) .* left;
  vector[N] r = (observed - asymptote + gap * left) / measuring_sd;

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
  target += -N * free[7] - 0.5 * (sum(log(aa .* bb .* cc)) + dot_self(r) - explained);
}
