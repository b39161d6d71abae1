// The Arnason-Schwarz model: live recaptures of animals that move among sites or stages.
// An animal survives at the rate of the state that it starts in, then moves, and is then captured
// at the rate of the state that it has reached.
//
// A cell is one kind of animal, of one age class, in one interval. A cohort is the animals of one
// cell that were released at its start. With prior_scale at 0 the target is MARK's log likelihood.
functions {
  #include released/functions/rates.stan
}
data {
  int<lower=2> M;                           // states
  int<lower=1> T;                           // intervals
  int<lower=1> C;                           // cells
  int<lower=1> N;                           // cohorts
  array[N] int<lower=1, upper=T> released;  // at this occasion
  array[N, T] int<lower=1, upper=C> cell;
  // The m-array: released in the row's state, and next caught in the column's at the interval's end.
  array[N, T] matrix<lower=0>[M, M] next_caught;
  array[N] vector<lower=0>[M] never_seen_again;

  vector<lower=0>[C * M] years;             // the length of the cell's interval
  array[3] int<lower=0> P;                  // coefficients of each rate
  matrix[C * M, P[1]] X_S;                  // a row for each state of each cell
  matrix[C * M, P[2]] X_p;
  matrix[C * M * M, P[3]] X_Psi;            // a row for each move; zeros for staying
  array[2] vector[C * M] fixed;
  real<lower=0> prior_scale;
}
parameters {
  vector[P[1]] beta_S;    // survives a year
  vector[P[2]] beta_p;    // is captured at the interval's end
  vector[P[3]] beta_Psi;  // the log odds of a move, against staying
}
model {
  matrix[M, C] S = to_matrix(pow(rates(X_S, beta_S, fixed[1]), years), M, C);
  matrix[M, C] p = to_matrix(rates(X_p, beta_p, fixed[2]), M, C);
  matrix[M, M * C] log_odds = to_matrix(X_Psi * beta_Psi, M, M * C);
  array[C] matrix[M, M] survives_and_moves;
  for (c in 1:C) {
    for (state in 1:M) {
      vector[M] Psi = softmax(log_odds[:, (c - 1) * M + state]);
      survives_and_moves[c, state] = S[state, c] * Psi';
    }
  }

  if (prior_scale > 0) {  // a scale of 1 is uniform on a probability
    beta_S ~ logistic(0, prior_scale);
    beta_p ~ logistic(0, prior_scale);
    beta_Psi ~ logistic(0, prior_scale);
  }

  for (n in 1:N) {
    matrix[M, M] alive_unseen = identity_matrix(M);
    vector[M] never_seen = rep_vector(1, M);
    for (t in released[n]:T) {
      matrix[M, M] arrives = alive_unseen * survives_and_moves[cell[n, t]];
      matrix[M, M] caught = diag_post_multiply(arrives, p[:, cell[n, t]]);
      target += log_chance(to_vector(next_caught[n, t]), to_vector(caught));
      alive_unseen = arrives - caught;
      never_seen -= caught * rep_vector(1, M);
    }
    target += log_chance(never_seen_again[n], never_seen);
  }
}
