// Barker's (1997) model of live recaptures, resightings and dead recoveries, with the temporary
// emigration of Barker, Burnham and White (2004). A living animal is either here, at risk of
// capture, or away. It can be reported from either place.
//
// A cell is one kind of animal, of one age class, in one interval. MARK has no priors: with
// prior_scale at 0 the target is its log likelihood.
functions {
  #include released/functions/rates.stan
}
data {
  int<lower=2> K;                                 // occasions
  int<lower=1> H;                                 // distinct histories
  vector<lower=0>[H] frequency;
  array[H, K] int<lower=0, upper=1> L;            // captured at the occasion
  array[H, K] int<lower=0, upper=2> D;            // in the interval after it: 1 dead, 2 resighted
  array[H] int<lower=1, upper=K> first_capture;
  array[H] int<lower=1, upper=K> last_encounter;
  array[H] int<lower=1, upper=K> last_occasion;   // K, unless the animal was removed
  array[H] int<lower=0, upper=K> last_interval;   // likewise

  int<lower=1> C;                                 // cells
  array[H, K] int<lower=1, upper=C> cell;
  vector<lower=0>[C] years;                       // the length of the cell's interval
  array[7] int<lower=0> P;                        // coefficients of each rate
  matrix[C, P[1]] X_S;
  matrix[C, P[2]] X_p;
  matrix[C, P[3]] X_r;
  matrix[C, P[4]] X_R;
  matrix[C, P[5]] X_R_prime;
  matrix[C, P[6]] X_F;
  matrix[C, P[7]] X_F_prime;
  array[7] vector[C] fixed;
  int<lower=0, upper=1> emigration_is_random;     // F' = F
  real<lower=0> prior_scale;
}
parameters {
  vector[P[1]] beta_S;        // survives a year
  vector[P[2]] beta_p;        // is captured at the interval's end, if here
  vector[P[3]] beta_r;        // is found and reported, if it dies
  vector[P[4]] beta_R;        // is resighted, if it survives
  vector[P[5]] beta_R_prime;  // is resighted first, if it dies and is not found
  vector[P[6]] beta_F;        // stays here
  vector[P[7]] beta_F_prime;  // comes back
}
model {
  vector[C] S = pow(rates(X_S, beta_S, fixed[1]), years);
  vector[C] p = rates(X_p, beta_p, fixed[2]);
  vector[C] r = rates(X_r, beta_r, fixed[3]);
  vector[C] R = rates(X_R, beta_R, fixed[4]);
  vector[C] R_prime = rates(X_R_prime, beta_R_prime, fixed[5]);
  vector[C] F = rates(X_F, beta_F, fixed[6]);
  vector[C] F_prime = emigration_is_random ? F : rates(X_F_prime, beta_F_prime, fixed[7]);

  if (prior_scale > 0) {  // a scale of 1 is uniform on a probability
    beta_S ~ logistic(0, prior_scale);
    beta_p ~ logistic(0, prior_scale);
    beta_r ~ logistic(0, prior_scale);
    beta_R ~ logistic(0, prior_scale);
    beta_R_prime ~ logistic(0, prior_scale);
    beta_F ~ logistic(0, prior_scale);
    beta_F_prime ~ logistic(0, prior_scale);
  }

  for (h in 1:H) {
    // The chance of the history so far, together with each state that the animal may be in.
    real here = 1;
    real away = 0;
    real dead = 0;
    for (t in first_capture[h]:last_interval[h]) {
      int c = cell[h, t];
      real lives;
      real dies;
      if (D[h, t] == 1) {         // found dead
        lives = 0;
        dies = (1 - S[c]) * r[c];
      } else if (D[h, t] == 2) {  // resighted
        lives = S[c] * R[c];
        dies = (1 - S[c]) * (1 - r[c]) * R_prime[c];
      } else {                    // not reported
        lives = S[c] * (1 - R[c]);
        dies = (1 - S[c]) * (1 - r[c]) * (1 - R_prime[c]);
      }
      if (t >= last_encounter[h]) {
        dead += (here + away) * dies;
      }
      real arrives = lives * (here * F[c] + away * F_prime[c]);
      away = lives * (here + away) - arrives;
      if (t >= last_occasion[h]) {
        here = arrives;
      } else if (L[h, t + 1]) {
        here = arrives * p[c];
        away = 0;
      } else {
        here = arrives * (1 - p[c]);
      }
    }
    target += frequency[h] * log(here + away + dead);
  }
}
