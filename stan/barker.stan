// Barker's (1997) model of live recaptures, resightings and dead recoveries, with the temporary
// emigration of Barker, Burnham and White (2004). A living animal is either here, at risk of
// capture, or away. It can be reported from either place.
//
// A capture shows that an animal is here, whatever went before, so the data are counts of what
// followed each release. A cell is one kind of animal, of one age class, in one interval. A cohort
// is the animals of one cell that were released at its start.
//
// MARK has no priors: with prior_scale at 0 the target is its log likelihood.
functions {
  #include functions/rates.stan
}
data {
  int<lower=1> T;                                 // intervals
  int<lower=1> C;                                 // cells
  int<lower=1> N;                                 // cohorts
  array[T, N] int<lower=1, upper=C> cell;         // each cohort's, in each interval
  array[T] vector<lower=0, upper=1>[N] starts;    // 1 in the interval of its release

  // The animals of each cell that were met again later, and so are known to have survived it.
  vector<lower=0>[C] survived_resighted;
  vector<lower=0>[C] survived_unseen;
  // Each release is counted once in these five, by the interval in which its story ends.
  array[T] vector<lower=0>[N] next_caught;        // at the interval's end
  array[T] vector<lower=0>[N] found_dead;
  array[T] vector<lower=0>[N] last_resighted;
  array[T] vector<lower=0>[N] removed;            // resighted, and taken out of the study
  array[T] vector<lower=0>[N] never_seen_again;   // after its release at the interval's start

  vector<lower=0>[C] years;                       // the length of the cell's interval
  array[7] int<lower=0> P;                        // coefficients of each rate
  array[7] int<lower=1> Q;                        // distinct rows of its design matrix
  matrix[Q[1], P[1]] X_S;
  matrix[Q[2], P[2]] X_p;
  matrix[Q[3], P[3]] X_r;
  matrix[Q[4], P[4]] X_R;
  matrix[Q[5], P[5]] X_R_prime;
  matrix[Q[6], P[6]] X_F;
  matrix[Q[7], P[7]] X_F_prime;
  array[7, C] int<lower=1> row;                   // the row that serves each cell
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
  vector[C] S = pow(rates(X_S, beta_S, row[1], fixed[1]), years);
  vector[C] p = rates(X_p, beta_p, row[2], fixed[2]);
  vector[C] r = rates(X_r, beta_r, row[3], fixed[3]);
  vector[C] R = rates(X_R, beta_R, row[4], fixed[4]);
  vector[C] R_prime = rates(X_R_prime, beta_R_prime, row[5], fixed[5]);
  vector[C] F = rates(X_F, beta_F, row[6], fixed[6]);
  vector[C] F_prime = emigration_is_random ? F : rates(X_F_prime, beta_F_prime, row[7], fixed[7]);

  if (prior_scale > 0) {  // a scale of 1 is uniform on a probability
    beta_S ~ logistic(0, prior_scale);
    beta_p ~ logistic(0, prior_scale);
    beta_r ~ logistic(0, prior_scale);
    beta_R ~ logistic(0, prior_scale);
    beta_R_prime ~ logistic(0, prior_scale);
    beta_F ~ logistic(0, prior_scale);
    beta_F_prime ~ logistic(0, prior_scale);
  }

  // What becomes of an animal in an interval, wherever it is.
  vector[C] lives_resighted = S .* R;
  vector[C] lives_unseen = S .* (1 - R);
  vector[C] dies_found = (1 - S) .* r;
  vector[C] dies_resighted = (1 - S) .* (1 - r) .* R_prime;
  vector[C] dies_unseen = (1 - S) .* (1 - r) .* (1 - R_prime);
  target += log_chance(survived_resighted, lives_resighted);
  target += log_chance(survived_unseen, lives_unseen);

  // Given that an animal lives, the chance that it has not been caught since its release, and is
  // here, or away.
  vector[N] here = rep_vector(0, N);
  vector[N] away = rep_vector(0, N);
  array[T] vector[N] uncaught;
  for (t in 1:T) {
    here += starts[t];
    uncaught[t] = here + away;
    vector[N] arrives = here .* F[cell[t]] + away .* F_prime[cell[t]];
    vector[N] caught = arrives .* p[cell[t]];
    target += log_chance(next_caught[t], caught);
    here = arrives - caught;
    away = uncaught[t] - arrives;
  }

  // chi is the chance of never being caught again, and of no report from now on. It is worked back
  // from the study's end. An animal's last resighting may or may not have come before its death.
  vector[N] chi = here + away;
  for (back in 1:T) {
    int t = T + 1 - back;
    vector[N] resighted_and_dies = uncaught[t] .* dies_resighted[cell[t]];
    vector[N] resighted_and_lives = lives_resighted[cell[t]];
    target += log_chance(found_dead[t], uncaught[t] .* dies_found[cell[t]]);
    target += log_chance(last_resighted[t], resighted_and_dies + resighted_and_lives .* chi);
    target += log_chance(removed[t], resighted_and_dies + resighted_and_lives .* uncaught[t]);
    chi = uncaught[t] .* dies_unseen[cell[t]] + lives_unseen[cell[t]] .* chi;
    target += log_chance(never_seen_again[t], chi);
  }
}
