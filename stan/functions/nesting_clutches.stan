// Within a season: the clutches that a female lays, and those that the patrols see.
// C is the most clutches that she can lay. A clutch is "watched" if its night had a patrol.

// The chance of 1, 2, ... clutches: a hump about `usual` (Conway-Maxwell-Poisson), but for a share
// of visitors, who lay here once.
vector clutch_chances(int C, real usual, real regularity, real visitors) {
  vector[C] n = linspaced_vector(C, 1, C);
  vector[C] hump = softmax(regularity * (n * log(usual) - lgamma(n + 1)));
  return (1 - visitors) * hump + visitors * one_hot_vector(C, 1);
}

// [t, w + 1]: in season t, w watched clutches are all missed, for w from 0 to `most`.
matrix all_missed(vector detection, int most) {
  return exp(log1m(detection) * linspaced_row_vector(most + 1, 0, most));
}

// [t, w + 1]: in season t, w of her clutches are watched. `watched` is [w + 1, n] for each calendar.
matrix watched_chances(vector laid, array[] matrix watched, array[] int calendar) {
  matrix[size(watched), rows(laid) + 1] by_calendar;
  for (c in 1:size(watched)) {
    by_calendar[c] = (watched[c] * laid)';
  }
  return by_calendar[calendar];
}

// [t, k]: the expected pairs of her clutches, of the kth kind, that are both watched while some
// others are all missed or not watched. For each calendar, `pairs` counts them by [(k, w + 1), n],
// where w of those others are watched. `missed` is [t, w + 1].
matrix watched_pairs(vector laid, matrix missed, array[] matrix pairs, array[] int calendar) {
  int C = rows(laid);
  array[size(pairs)] matrix[C, C] by_calendar;
  for (c in 1:size(pairs)) {
    by_calendar[c] = to_matrix(pairs[c] * laid, C, C);
  }
  matrix[C, size(calendar)] by_season;
  for (t in 1:size(calendar)) {
    by_season[:, t] = (missed[t] * by_calendar[calendar[t]])';
  }
  return by_season';
}

// The log chance of gaps of 1, 2, ... days between two sightings that are k intervals apart.
// `log_overlap` is the log chance of a patrol so many days after a sighting.
vector log_gap_chances(int k, real interval, real interval_sd, vector log_overlap) {
  vector[rows(log_overlap)] days = linspaced_vector(rows(log_overlap), 1, rows(log_overlap));
  return log_softmax(log_overlap - square((days - k * interval) / interval_sd) / (2 * k));
}

// The females expected to be seen at 1, 2, ... clutches. `females` is [t, w + 1], by those watched.
vector by_clutches_seen(matrix females, vector detection) {
  int C = cols(females) - 1;
  matrix[rows(females), C + 1] missed = all_missed(detection, C);
  vector[C] found = rep_vector(0, C);
  for (k in 1:C) {
    for (w in k:C) {
      found[k] += choose(w, k) * dot_product(females[:, w + 1], detection ^ k .* missed[:, w - k + 1]);
    }
  }
  return found;
}

// The females that were not seen, given the number that were, and each one's chance to be.
int unseen_rng(real seen, real chance) {
  if (seen == 0 || chance >= 1) {
    return 0;
  }
  return poisson_rng(fmin(gamma_rng(seen, fmax(chance, 1e-9) / (1 - chance)), 1e9) + 1e-300);
}
