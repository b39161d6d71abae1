// Barker's (1997) model of live recaptures, resightings and dead recoveries. With r = R = R' = 0
// and F = 1 it is the Cormack-Jolly-Seber model.
//
// A cell is one group, age class and interval. Each distinct history is followed through the
// intervals at once, as the chance of being alive and at risk of capture, or alive and away.
data {
  int<lower=1> C;                        // cells
  int<lower=1> P;                        // coefficients
  // A rate is fixed, or the inverse logit of a sum of up to three coefficients; P + 1 is "none".
  // The rates are stacked in the order S, p, r, R, R', F, F'.
  array[3, 7 * C] int<lower=1, upper=P + 1> term;
  vector<lower=0, upper=1>[7 * C] is_free;
  vector<lower=0, upper=1>[7 * C] fixed_value;
  vector<lower=0>[C] years;              // the length of each cell's interval

  int<lower=1> K;                        // occasions
  int<lower=1> H;                        // distinct histories
  vector<lower=0>[H] frequency;
  // Places in the tables below. The last place of each stands for "not under study".
  array[K, H] int<lower=1, upper=3 * C + 1> outcome;  // cell + C * D
  array[K, H] int<lower=1, upper=C + 1> move;         // cell
  array[K, H] int<lower=1, upper=2 * C + 1> capture;  // cell + C * (L of the next occasion)
  array[K] vector[H] not_caught_next;
  array[K] vector[H] never_seen_later;

  int<lower=0, upper=1> use_priors;
  // With probe on, the frequencies are parameters, and the gradient shows which coefficients
  // the histories can tell apart.
  int<lower=0, upper=1> probe;
}
parameters {
  vector[P + probe * H] theta;
}
transformed parameters {
  vector[H] fitted_probability = rep_vector(0, H);
  {
    vector[P + 1] beta = append_row(head(theta, P), 0);
    vector[7 * C] rate = is_free .* inv_logit(beta[term[1]] + beta[term[2]] + beta[term[3]])
                         + fixed_value;
    vector[C] S = exp(years .* log(segment(rate, 1, C)));
    vector[C] p = segment(rate, C + 1, C);
    vector[C] r = segment(rate, 2 * C + 1, C);
    vector[C] R = segment(rate, 3 * C + 1, C);
    vector[C] R_prime = segment(rate, 4 * C + 1, C);
    vector[C + 1] F = append_row(segment(rate, 5 * C + 1, C), 1);
    vector[C + 1] F_prime = append_row(segment(rate, 6 * C + 1, C), 0);

    // The chance of living, or of dying, together with D = 0 (unseen), 1 (dead) or 2 (resighted).
    vector[C] dies_unfound = (1 - S) .* (1 - r);
    vector[3 * C + 1] lives = append_row(append_row(S .* (1 - R), rep_vector(0, C)),
                                         append_row(S .* R, 1));
    vector[3 * C + 1] dies = append_row(append_row(dies_unfound .* (1 - R_prime), (1 - S) .* r),
                                        append_row(dies_unfound .* R_prime, 0));
    vector[2 * C + 1] detected = append_row(append_row(1 - p, p), 1);

    vector[H] at_risk = rep_vector(1, H);
    vector[H] alive = rep_vector(1, H);
    for (k in 1:K) {
      fitted_probability += alive .* dies[outcome[k]] .* never_seen_later[k];
      vector[H] survives = lives[outcome[k]];
      vector[H] next_at_risk = survives .* (at_risk .* F[move[k]] + (alive - at_risk) .* F_prime[move[k]]);
      vector[H] next_away = survives .* alive - next_at_risk;
      at_risk = next_at_risk .* detected[capture[k]];
      alive = at_risk + next_away .* not_caught_next[k];
    }
    fitted_probability += alive;
  }
}
model {
  if (use_priors) {
    theta ~ logistic(0, 1);  // uniform on a probability
  }
  target += dot_product(probe ? tail(theta, probe * H) : frequency, log(fitted_probability));
}
