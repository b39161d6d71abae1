// The Cormack-Jolly-Seber model of live recaptures.
//
// The m-array counts the animals released at each occasion by when they were next caught. Its
// multinomial likelihood depends only on three sums for each interval, which are the data here.
// So the work does not grow with the number of animals.
//
// A class is one kind of animal at one age. A cell is one class in one interval, and cells are
// listed interval by interval. With prior_scale at 0 the target is MARK's log likelihood.
functions {
  #include functions/rates.stan
}
data {
  int<lower=1> T;                           // intervals
  int<lower=1> G;                           // classes
  array[G] int<lower=1, upper=G> older;     // each one's class in the next interval
  vector<lower=0>[T * G] caught;            // released by its start, and next caught at its end
  vector<lower=0>[T * G] missed;            // released by its start, and next caught after its end
  vector<lower=0>[T * G] never_seen_again;  // released at its start

  vector<lower=0>[T * G] years;             // the length of the cell's interval
  array[2] int<lower=0> P;                  // coefficients of each rate
  array[2] int<lower=1> Q;                  // distinct rows of its design matrix
  matrix[Q[1], P[1]] X_S;
  matrix[Q[2], P[2]] X_p;
  array[2, T * G] int<lower=1> row;         // the row that serves each cell
  array[2] vector[T * G] fixed;
  real<lower=0> prior_scale;
}
parameters {
  vector[P[1]] beta_S;  // survives a year, and does not leave for good
  vector[P[2]] beta_p;  // is captured at the interval's end
}
model {
  vector[T * G] phi = pow(rates(X_S, beta_S, row[1], fixed[1]), years);
  vector[T * G] p = rates(X_p, beta_p, row[2], fixed[2]);
  vector[T * G] lives_unseen = phi .* (1 - p);

  if (prior_scale > 0) {  // a scale of 1 is uniform on a probability
    beta_S ~ logistic(0, prior_scale);
    beta_p ~ logistic(0, prior_scale);
  }
  target += log_chance(caught, phi .* p);
  target += log_chance(missed, lives_unseen);

  // chi is the chance of never being seen again, worked back from the study's end.
  vector[G] chi = rep_vector(1, G);
  for (back in 1:T) {
    int start = (T - back) * G + 1;
    chi = 1 - segment(phi, start, G) + segment(lives_unseen, start, G) .* chi[older];
    target += log_chance(segment(never_seen_again, start, G), chi);
  }
}
