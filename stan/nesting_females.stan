// Nesting females: survival, skipped seasons, missed clutches and lost tags, from a patrol log.
// Group 1 is of females in the season when they were first seen, and group 2 of those seen before.
functions {
  #include functions/nesting.stan
}
data {
  int<lower=1> T;                      // seasons
  vector<lower=0, upper=1>[T] surveyed;
  array[2] vector[T] females_seen;

  int<lower=1> C;                      // the most clutches that a female can lay
  array[2] matrix[T, C] spans;         // females, by the clutches from their first seen to their last
  vector[T] clutches_seen;
  int<lower=0> G;                      // gaps between the clutches seen, tallied
  vector[G] gap_days;
  vector[G] gap_clutches;              // 1 if none was missed
  vector[G] gaps;

  int<lower=1> K;                      // years of waiting that have a chance of nesting of their own
  int<lower=1> M;                      // markings: the flipper tags that a female needs to be known by,
  array[M] int<lower=0> needs_tags;    // or 0 if she has a permanent mark
  array[2] matrix[T, T] returned;      // [s, t]: seen in season s, and next in season t
  array[2] matrix[T, M] never_again;   // [s, m]: last seen in season s, with marking m
  array[2] matrix[T, M] released;      // [s, m]: seen in season s, with marking m
  int<lower=0> R;                      // what became of the tags of those that returned, tallied
  array[R] int<lower=1> tags;
  array[R] int<lower=0> kept;
  array[R] vector[T] tag_returns;      // by the years away

  int<lower=0, upper=1> has_transients;  // parts that the data cannot inform are switched off
  int<lower=0, upper=1> loses_together;
}
transformed data {
  vector[C] clutches = linspaced_vector(C, 1, C);
  vector[T] years = linspaced_vector(T, 1, T);
  matrix[C, C] placings;               // [n, span]: the ways for a span to lie among n clutches
  for (span in 1:C) {
    placings[:, span] = fmax(clutches - span + 1, 0);
  }
  array[T * T] int years_away;         // [s, t], column by column
  array[T * T] int wait;
  matrix[T, T] later;
  for (t in 1:T) {
    for (s in 1:T) {
      years_away[(t - 1) * T + s] = max(t - s, 1);
      wait[(t - 1) * T + s] = min(max(t - s, 1), K);
      later[s, t] = t > s;
    }
  }
  vector[T] returns = females_seen[2] + 1;
  vector[T] effort_information = fmax(clutches_seen - females_seen[1] - females_seen[2], 0) / 4;
  real tiny = 1e-200;                  // keeps 0 * log(0) at zero
}
parameters {
  real<lower=0, upper=1> survival;               // annual
  real<lower=0, upper=1> transience;             // the share of new females that never come back
  vector<lower=0, upper=1>[K] nesting_chance;    // 1, 2, ... years after the last season, in a usual year
  real<lower=0> year_spread;                     // good years bring more females back
  vector[T] fitted_year_unit;

  real<lower=0> interval;                        // days between clutches
  real<lower=0> interval_sd;
  vector<lower=0>[2] usual_clutches;
  vector<lower=0, upper=1>[2] visitors;
  real<lower=0> regularity;
  real<lower=0, upper=1> usual_detection;        // of one clutch
  real<lower=0> detection_spread;
  vector[T] fitted_effort_unit;

  real<lower=0, upper=1> tag_loss;               // of one tag, in a year
  real<lower=0, upper=1> lost_together;
}
transformed parameters {
  // Seasons' effects are sampled in units of their rough errors. That only helps the sampler.
  vector[T] fitted_year_error = inv_sqrt(inv_square(year_spread) + returns / 2);
  vector[T] fitted_effort_error = inv_sqrt(inv_square(detection_spread) + effort_information);
  vector[T] fitted_year = fitted_year_error .* fitted_year_unit;
  vector[T] fitted_effort = logit(usual_detection) ./ (1 + square(detection_spread) * effort_information)
                            + fitted_effort_error .* fitted_effort_unit;

  vector[T] fitted_good_year = fitted_year - dot_product(fitted_year, returns) / sum(returns);
  vector[T] fitted_detection = inv_logit(fitted_effort);
  array[2] row_vector[C] fitted_clutches;
  array[2] vector[T] fitted_seen;                // a female that nests is seen at least once
  for (g in 1:2) {
    fitted_clutches[g] = clutch_chances(C, usual_clutches[g], regularity, visitors[g]);
    fitted_seen[g] = surveyed .* (1 - exp(log1m(fitted_detection) * clutches') * fitted_clutches[g]');
  }
  vector[2] fitted_stays = [1 - has_transients * transience, 1]';
  array[M] vector[T] fitted_known;               // she can still be known, by the years away
  for (m in 1:M) {
    fitted_known[m] = needs_tags[m] ? 1 - tags_kept(0, needs_tags[m], years, tag_loss, loses_together * lost_together)
                                    : ones_vector(T);
  }
}
model {
  survival ~ beta(4, 1.5);
  transience ~ beta(1, 3);
  nesting_chance ~ beta(1, 1);
  nesting_chance[K] ~ beta(2, 2);                // a chance of zero would pass for death
  year_spread ~ lognormal(log(0.3), 0.7);
  fitted_year ~ normal(0, year_spread);
  interval ~ lognormal(log(13), 0.5);
  interval_sd ~ lognormal(log(1.5), 0.7);
  usual_clutches ~ lognormal(log(4), 0.5);
  visitors ~ beta(1, 6);
  regularity ~ lognormal(log(2), 0.7);
  usual_detection ~ beta(2, 2);
  detection_spread ~ lognormal(log(0.4), 0.7);
  fitted_effort ~ normal(logit(usual_detection), detection_spread);
  tag_loss ~ beta(1, 4);
  lost_together ~ beta(1, 2);
  target += sum(log(fitted_year_error)) + sum(log(fitted_effort_error));  // the Jacobian of their units

  // Within a season: each gap is a whole number of intervals,
  target += -0.5 * dot_product(gaps, square((gap_days - gap_clutches * interval) / interval_sd) ./ gap_clutches)
            - sum(gaps) * log(interval_sd);
  // and each of her clutches is seen or missed, given that one was seen.
  target += dot_product(clutches_seen, fitted_effort);
  for (g in 1:2) {
    matrix[T, C] all_missed = diag_post_multiply(exp(log1m(fitted_detection) * clutches'), fitted_clutches[g]);
    target += sum(spans[g] .* log(all_missed * placings + tiny));
    target += -dot_product(spans[g] * ones_vector(C), log(fitted_seen[g] + tiny));
  }

  // Between seasons: she stays, survives, nests, is seen, and is known again.
  matrix[T, T] next = next_nesting(survival, nesting_chance, fitted_good_year, years_away, wait, later);
  matrix[T, T] back = diag_post_multiply(nests_unseen_since(next, fitted_seen[2]), fitted_seen[2]);
  for (g in 1:2) {
    target += sum(returned[g] .* log(fitted_stays[g] * back + tiny));
    for (m in 1:M) {
      vector[T] ever_back = fitted_stays[g] * (back .* by_seasons(fitted_known[m], years_away, T)) * ones_vector(T);
      target += dot_product(never_again[g][:, m], log1m(ever_back));
    }
  }
  for (r in 1:R) {
    vector[T] chance = tags_kept(kept[r], tags[r], years, tag_loss, loses_together * lost_together);
    target += dot_product(tag_returns[r], log(chance + tiny));
  }
}
generated quantities {
  real remigration_interval = mean_wait(nesting_chance, survival);
  real clutch_frequency;

  // What the model expects of the log, for the predictive checks.
  vector[C] fitted_by_seen;                      // females, by the clutches seen in a season
  vector[C] fitted_by_gap;                       // gaps, by their length in intervals
  vector[T] fitted_by_wait = rep_vector(0, T);   // returns, by the years away
  array[2, M] vector[T] fitted_ever_back;        // the chance that a female seen in a season is seen again
  {
    matrix[T, C] laying = rep_matrix(0, T, C);   // nesting females, seen or not, by the clutches laid
    for (g in 1:2) {
      laying += (females_seen[g] ./ (fitted_seen[g] + tiny)) * fitted_clutches[g];
    }
    clutch_frequency = sum(laying * clutches) / sum(laying);
    vector[T] log_missed = log1m(fitted_detection);
    for (k in 1:C) {
      fitted_by_seen[k] = 0;
      for (n in k:C) {
        fitted_by_seen[k] += choose(n, k) * dot_product(laying[:, n], fitted_detection ^ k .* exp((n - k) * log_missed));
      }
      fitted_by_gap[k] = dot_product(laying * fmax(clutches - k, 0), square(fitted_detection) .* exp((k - 1) * log_missed));
    }
  }

  // Nesting females, seen or not, and how many of the new ones have nested before: they have lost
  // their tags, or were missed.
  array[2] vector[T] females_rep;
  vector[T] not_recruits_rep;
  {
    matrix[T, T] next = next_nesting(survival, nesting_chance, fitted_good_year, years_away, wait, later);
    matrix[T, T] nests = nests_unseen_since(next, fitted_seen[2]);
    matrix[T, T] returning = rep_matrix(0, T, T);
    vector[T] lost_tags = rep_vector(0, T);
    for (g in 1:2) {
      for (m in 1:M) {
        matrix[T, T] known = by_seasons(fitted_known[m], years_away, T);
        matrix[T, T] back = fitted_stays[g] * diag_post_multiply(nests, fitted_seen[2]) .* known;
        fitted_ever_back[g, m] = back * ones_vector(T);
        returning += diag_pre_multiply(released[g][:, m], back);
        lost_tags += fitted_stays[g] * (nests .* (1 - known))' * released[g][:, m];
      }
      for (t in 1:T) {
        females_rep[g, t] = females_seen[g, t] + unseen_rng(females_seen[g, t], fitted_seen[g, t]);
      }
    }
    for (k in 1:T - 1) {
      fitted_by_wait[k] = sum(diagonal(returning[1:T - k, k + 1:T]));
    }
    vector[T] never_seen = surveyed .* (females_rep[1] - lost_tags) .* (1 - fitted_seen[1]);
    vector[T] nested_before = lost_tags + fitted_stays[1] * next' * never_seen;
    for (t in 1:T) {
      not_recruits_rep[t] = poisson_rng(fmin(fmax(nested_before[t], 1e-300), 1e9));
    }
  }
}
