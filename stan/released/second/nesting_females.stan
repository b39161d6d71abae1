// Nesting females: survival, skipped seasons, missed clutches and lost tags, from a patrol log.
// Group 1 is of females in the season when they were first seen, and group 2 of those seen before.
functions {
  #include released/functions/nesting.stan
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
  // Seasons' effects are sampled in units of their rough errors. This changes no density.
  vector[T] returns = females_seen[2] + 1;
  vector[T] effort_information = fmax(clutches_seen - females_seen[1] - females_seen[2], 0) / 4;
  real tiny = 1e-200;                  // keeps 0 * log(0) at zero
}
parameters {
  real<lower=0, upper=1> survival;               // annual
  real<lower=0, upper=1> transience;             // the share of new females that never come back
  vector<lower=0, upper=1>[K] nesting_chance;    // 1, 2, ... years after the last season, in a usual year
  real<lower=0> year_spread;                     // good years bring more females back
  vector<multiplier=inv_sqrt(inv_square(year_spread) + returns / 2)>[T] fitted_year;

  real<lower=0> interval;                        // days between clutches
  real<lower=0> interval_sd;
  vector<lower=0>[2] usual_clutches;
  vector<lower=0, upper=1>[2] visitors;
  real<lower=0> regularity;
  real<lower=0, upper=1> usual_detection;        // of one clutch
  real<lower=0> detection_spread;
  vector<offset=logit(usual_detection) / (1 + square(detection_spread) * effort_information),
         multiplier=inv_sqrt(inv_square(detection_spread) + effort_information)>[T] fitted_effort;

  real<lower=0, upper=1> tag_loss;               // of one tag, in a year
  real<lower=0, upper=1> lost_together;
}
transformed parameters {
  vector[T] fitted_detection = inv_logit(fitted_effort);
  array[2] row_vector[C] fitted_clutches;
  array[2] vector[T] fitted_seen;                // a female that nests is seen at least once
  for (g in 1:2) {
    fitted_clutches[g] = clutch_chances(C, usual_clutches[g], regularity, visitors[g]);
    fitted_seen[g] = surveyed .* (1 - exp(log1m(fitted_detection) * clutches') * fitted_clutches[g]');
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
  vector[T] good_year = fitted_year - dot_product(fitted_year, returns) / sum(returns);
  matrix[T, T] chance = inv_logit(by_seasons(logit(nesting_chance), wait, T) + rep_matrix(good_year', T));
  matrix[T, T] back = next_sighting(next_nesting(chance, later), fitted_seen[2]) .* by_seasons(survival ^ years, years_away, T);
  vector[2] stays = [1 - has_transients * transience, 1]';
  real hazard = -log1m(tag_loss);
  real together = loses_together * lost_together;
  for (g in 1:2) {
    target += sum(returned[g] .* log(stays[g] * back + tiny));
    for (m in 1:M) {
      vector[T] known = needs_tags[m] ? 1 - tags_kept(0, needs_tags[m], years, hazard, together) : ones_vector(T);
      target += dot_product(never_again[g][:, m], log1m(stays[g] * (back .* by_seasons(known, years_away, T)) * ones_vector(T)));
    }
  }
  for (r in 1:R) {
    target += dot_product(tag_returns[r], log(tags_kept(kept[r], tags[r], years, hazard, together) + tiny));
  }
}
generated quantities {
  real remigration_interval = mean_wait(nesting_chance, survival);
  real clutch_frequency;
  {
    vector[2] females = [sum(females_seen[1] ./ (fitted_seen[1] + tiny)), sum(females_seen[2] ./ (fitted_seen[2] + tiny))]';
    clutch_frequency = (females[1] * fitted_clutches[1] + females[2] * fitted_clutches[2]) * clutches / sum(females);
  }
}
