// stan/barker.stan, rearranged for the bootstrap's refits and for counting parameters. It gives no
// reported fit. The two have the same log density, with no Jacobian: theta is its seven vectors of
// coefficients, end to end.
//
// A capture shows that an animal is here, so a history is a product of independent stretches, each
// from a release to the next capture or to the study's end. Stretches are worked backwards, and
// those that end alike share their steps. The steps of one interval are taken as one vector.
data {
  int<lower=1> P;                                   // coefficients
  int<lower=1> Q;                                   // distinct rows of the design matrices
  int<lower=1> J;                                   // the most terms in a row
  array[J, Q] int<lower=1, upper=P> term;
  array[J] vector[Q] weight;
  int<lower=1> V;
  vector<lower=0, upper=1>[V] fixed_values;
  int<lower=1> C;                                   // cells
  array[7, C] int<lower=1, upper=Q + V> which;      // for S, p, r, R, R', F and F'
  vector<lower=0>[C] years;

  int<lower=1> T;                                   // intervals
  int<lower=1> W;                                   // the most steps in one, and an empty one
  // Places in the tables below. The last place of each is for the empty step.
  array[T, W] int<lower=1, upper=3 * C + 1> fate;   // cell + C * D
  array[T, W] int<lower=1, upper=C + 1> move;       // cell
  array[T, W] int<lower=1, upper=2 * C + 1> capture;  // cell + C * (L of the next occasion)
  array[T, W] int<lower=1, upper=W> following;      // the step in the next interval
  array[T] vector[W] may_die;
  array[T] vector[W] may_be_away;
  array[T] vector[W] released;                      // stretches that start with the step

  real<lower=0> prior_scale;
  // With probe on, `released` is replaced by parameters, and the gradient shows which coefficients
  // the histories can tell apart.
  int<lower=0, upper=1> probe;
}
transformed data {
  array[T] vector[W] starts_none;
  for (t in 1:T) {
    starts_none[t] = 1 - fmin(ceil(released[t]), 1);
  }
}
parameters {
  vector[P + probe * T * W] theta;
}
model {
  vector[Q] logits = weight[1] .* theta[term[1]];
  for (j in 2:J) {
    logits += weight[j] .* theta[term[j]];
  }
  vector[Q + V] rate = append_row(inv_logit(logits), fixed_values);
  vector[C] S = exp(years .* log(rate[which[1]]));
  vector[C] p = rate[which[2]];
  vector[C] found = (1 - S) .* rate[which[3]];
  vector[C] lives_seen = S .* rate[which[4]];
  vector[C] dies_seen = (1 - S - found) .* rate[which[5]];
  vector[C + 1] F = append_row(rate[which[6]], 1);
  vector[C + 1] F_prime = append_row(rate[which[7]], 1);

  vector[3 * C + 1] lives = append_row(append_row(S - lives_seen, rep_vector(0, C)),
                                       append_row(lives_seen, 0));
  vector[3 * C + 1] dies = append_row(append_row(1 - S - found - dies_seen, found),
                                      append_row(dies_seen, 1));
  vector[2 * C + 1] detected = append_row(append_row(1 - p, p), 1);

  if (prior_scale > 0) {
    theta ~ logistic(0, prior_scale);
  }

  // The chance of the rest of the stretch, for an animal that is here, and for one that is away.
  vector[W] here = rep_vector(1, W);
  vector[W] away = rep_vector(1, W);
  for (back in 1:T) {
    int t = T + 1 - back;
    vector[W] survives = lives[fate[t]];
    vector[W] if_away = survives .* may_be_away[t] .* away[following[t]];
    vector[W] gain = survives .* detected[capture[t]] .* here[following[t]] - if_away;
    vector[W] base = may_die[t] .* dies[fate[t]] + if_away;
    here = base + F[move[t]] .* gain;
    away = base + F_prime[move[t]] .* gain;
    target += dot_product(probe ? segment(theta, P + (t - 1) * W + 1, W) : released[t],
                          log(here + starts_none[t]));
  }
}
