// Nesting females: survival, skipped seasons, missed clutches and lost tags, from a patrol log.
// Group 1 is of females in the season when they were first seen, and group 2 of those seen before.
functions {
  #include functions/nesting_clutches.stan
  #include functions/nesting_returns.stan
  #include functions/nesting_tags.stan
}
data {
  int<lower=1> T;                      // seasons
  vector<lower=0, upper=1>[T] surveyed;
  vector<lower=0, upper=1>[T] first_sightings_only;
  vector[T] log_effort;                // hours or nets, about their mean; 0 where they are not known
  array[2] vector[T] females_seen;

  int<lower=1> C;                      // the most clutches that a female can lay
  int<lower=1> L;                      // calendars of the nights that were watched
  array[T] int<lower=1, upper=L> calendar;
  array[L] matrix[C + 1, C] watched;   // how clutches fall on those nights: see watched_chances
  array[L] matrix[C * C, C] first_and_last;  // and watched_pairs. These are by span, with the others outside,
  array[L] matrix[C * C, C] successive;      // and these by gap, with the others between.
  array[2] matrix[T, C] spans;         // females, by the clutches from their first seen to their last
  vector[T] between_seen;              // the clutches between those two
  vector[T] between_missed;
  vector<lower=0, upper=1>[T] between_watched;  // the share of them that were laid on watched nights
  int<lower=1> D;                      // days
  array[3] vector[D] gaps;             // of 1, 2 and 3 intervals, by their days
  vector[D] log_overlap;

  int<lower=1> K;                      // years of waiting that have a chance of nesting of their own
  int<lower=1> M;                      // markings: the old and new flipper tags that a female needs
  array[M, 2] int<lower=0> needs_tags; // to be known by, or none if she has a permanent mark
  array[2] matrix[T, T] returned;      // [s, t]: seen in season s, and next in season t
  array[2] matrix[T, M] never_again;   // [s, m]: last seen in season s, with marking m
  array[2] matrix[T, M] released;      // [s, m]: seen in season s, with marking m
  int<lower=0> R;                      // what became of the tags of those that returned, tallied
  array[R, 2] int<lower=0> tags;
  array[R, 2] int<lower=0> kept;
  array[R] vector[T] tag_returns;      // by the years away

  vector[T] whole_study;               // weights for the years whose survival the log informs,
  vector[T] recent_years;              // and for the last five of them
  int<lower=0, upper=1> has_transients;  // parts that the data cannot inform are switched off
  int<lower=0, upper=1> loses_together;
}
transformed data {
  vector[T] years = linspaced_vector(T, 1, T);
  int W = max(T %/% 2, 1);             // waves of survival: returns cannot show any under four years long
  matrix[T, W] waves = centred_waves(T, W, whole_study);
  array[T * T] int wait;               // [s, t], column by column
  array[T * T] int place;              // for by_years_away; after the last season, it is a zero
  matrix[T, T] later;
  for (t in 1:T) {
    for (s in 1:T) {
      wait[(t - 1) * T + s] = min(max(t - s, 1), K);
      place[(t - 1) * T + s] = s + t <= T ? (s + t - 1) * T + s : 1;
      later[s, t] = t > s;
    }
  }
  array[2] vector[T] counted = {spans[1] * ones_vector(C), spans[2] * ones_vector(C)};
  vector[T] seen_again = counted[1] + counted[2] - spans[1][:, 1] - spans[2][:, 1];

  // Rough guesses at the effects, and at how well the log shows them. They only help the sampler.
  vector[T] returns = females_seen[2] + 1;
  vector[T] between = between_seen + between_missed;
  vector[T] rough_detection = fmin((between_seen + 1) ./ (between_watched .* between + 2), 0.97);
  vector[T] effort_information = 1.5 * between_seen .* square(1 - rough_detection)
                                 ./ (1 - between_watched .* rough_detection);
  vector[W] wave_information = square(waves)' * returns / 5;

  real tiny = 1e-200;                  // keeps 0 * log(0) at zero
}
parameters {
  real<lower=0, upper=1> usual_survival;         // annual
  real<lower=0> survival_drift;                  // SDs on its logit: of a year's lasting change,
  real<lower=0> survival_scatter;                // and of good and bad years that leave no trace
  vector[W] fitted_wave_unit;
  real<lower=0, upper=1> transience;             // the share of new females that never come back
  vector<lower=0, upper=1>[K - 1] chance_when_due;  // of nesting 1, 2, ... years after the last season
  real<lower=0.1, upper=1> chance_when_overdue;  // and from K years on. Near 0, it would pass for death.
  real nesting_trend;                            // in the log odds of nesting, each decade
  real<lower=0> year_spread;                     // good years bring more females back
  vector[T] fitted_year_unit;

  real<lower=0> interval;                        // days between clutches
  real<lower=0> interval_sd;
  vector<lower=0>[2] usual_clutches;
  vector<lower=0, upper=1>[2] visitors;
  real<lower=0> regularity;
  real<lower=0, upper=1> usual_detection;        // of one clutch, on a watched night
  real effort_slope;
  real<lower=0> detection_spread;
  vector[T] fitted_effort_unit;

  real<lower=0, upper=1> tag_loss;               // of one tag, in each year after its first
  real log_new_tag_risk;
  real<lower=0, upper=1> lost_together;
}
transformed parameters {
  vector[W] fitted_wave_sd = wave_sds(T, W, survival_drift, survival_scatter);
  // A season of first sightings may be one of poor records or of few patrols, so its detection is left free.
  vector[T] fitted_effort_mean = logit(usual_detection) + effort_slope * log_effort;
  vector[T] fitted_effort_sd = detection_spread + first_sightings_only;

  // These effects are sampled in units of their rough errors. That only helps the sampler.
  vector[W] fitted_wave_error = inv_sqrt(inv_square(fitted_wave_sd) + wave_information);
  vector[T] fitted_year_error = inv_sqrt(inv_square(year_spread) + returns / 2);
  vector[T] fitted_effort_error = inv_sqrt(inv_square(fitted_effort_sd) + effort_information);
  vector[W] fitted_wave = fitted_wave_error .* fitted_wave_unit;
  vector[T] fitted_year = fitted_year_error .* fitted_year_unit;
  vector[T] fitted_effort = fitted_effort_mean + fitted_effort_error .* fitted_effort_unit
      + square(fitted_effort_error) .* effort_information .* (logit(rough_detection) - fitted_effort_mean);

  vector[T] fitted_survival = inv_logit(logit(usual_survival) + waves * fitted_wave);
  vector[K] nesting_chance = append_row(chance_when_due, chance_when_overdue);
  vector[T] fitted_good_year = fitted_year + nesting_trend * years / 10;
  fitted_good_year -= dot_product(fitted_good_year, returns) / sum(returns);
  vector[T] fitted_detection = inv_logit(fitted_effort);
  array[2] vector[C] fitted_clutches;
  array[2] vector[T] fitted_seen;                // a female that nests is seen at least once
  for (g in 1:2) {
    fitted_clutches[g] = clutch_chances(C, usual_clutches[g], regularity, visitors[g]);
    fitted_seen[g] = surveyed .* (1 - rows_dot_product(watched_chances(fitted_clutches[g], watched, calendar),
                                                       all_missed(fitted_detection, C)));
  }
  vector[2] fitted_stays = [1 - has_transients * transience, 1]';
  matrix[T, M] fitted_known;                     // she can still be known, by the years away
  for (m in 1:M) {
    fitted_known[:, m] = sum(needs_tags[m]) == 0 ? ones_vector(T)
      : 1 - tags_kept({0, 0}, needs_tags[m], years, tag_loss, loses_together * lost_together, exp(log_new_tag_risk));
  }
}
model {
  usual_survival ~ beta(4, 1.5);
  survival_drift ~ exponential(8);               // at 0, these two make survival constant
  survival_scatter ~ exponential(4);
  fitted_wave ~ normal(0, fitted_wave_sd);
  transience ~ beta(0.5, 2);                     // many beaches have none
  chance_when_due[1] ~ beta(0.5, 2);             // most species seldom nest two years running
  chance_when_due[2:K - 1] ~ beta(1.5, 2);
  chance_when_overdue ~ beta(2, 2);
  nesting_trend ~ normal(0, 0.5);
  year_spread ~ lognormal(log(0.3), 0.7);
  fitted_year ~ normal(0, year_spread);
  interval ~ lognormal(log(13), 0.5);
  interval_sd ~ lognormal(log(1.5), 0.7);
  usual_clutches ~ lognormal(log(4), 0.5);
  visitors ~ beta(1, 6);
  regularity ~ lognormal(log(2), 0.7);
  usual_detection ~ beta(2, 2);
  effort_slope ~ normal(0.5, 1);
  detection_spread ~ lognormal(log(0.4), 0.7);
  fitted_effort ~ normal(fitted_effort_mean, fitted_effort_sd);
  tag_loss ~ beta(1, 4);
  log_new_tag_risk ~ double_exponential(0, 0.5); // at 0, new tags are like old ones
  lost_together ~ beta(1, 2);
  target += sum(log(fitted_wave_error)) + sum(log(fitted_year_error)) + sum(log(fitted_effort_error));  // the Jacobian of their units

  // Within a season: each gap is a whole number of intervals.
  for (k in 1:3) {
    target += dot_product(gaps[k], log_gap_chances(k, interval, interval_sd, log_overlap));
  }
  // Given that she was seen at all, her first and last sightings span so many clutches,
  target += dot_product(counted[1] + counted[2] + seen_again, log(fitted_detection));
  matrix[T, C] missed = all_missed(fitted_detection, C - 1);
  for (g in 1:2) {
    target += sum(spans[g] .* log(watched_pairs(fitted_clutches[g], missed, first_and_last, calendar) + tiny));
    target += -dot_product(counted[g], log(fitted_seen[g] + tiny));
  }
  // and each clutch between those two is seen if it is watched and detected.
  target += dot_product(between_seen, log(fitted_detection));
  target += dot_product(between_missed, log1m(between_watched .* fitted_detection));

  // Between seasons: she stays, survives, nests, is seen, and is known again.
  matrix[T, T] next = next_nesting(fitted_survival, nesting_chance, fitted_good_year, wait, later);
  matrix[T, T] back = diag_post_multiply(nests_unseen_since(next, fitted_seen[2]), fitted_seen[2]);
  matrix[T, M] ever_back = by_years_away(back, place) * fitted_known;
  for (g in 1:2) {
    target += sum(returned[g] .* log(fitted_stays[g] * back + tiny));
    target += sum(never_again[g] .* log1m(fitted_stays[g] * ever_back));
  }
  for (r in 1:R) {
    vector[T] chance = tags_kept(kept[r], tags[r], years, tag_loss, loses_together * lost_together, exp(log_new_tag_risk));
    target += dot_product(tag_returns[r], log(chance + tiny));
  }
}
generated quantities {
  real survival = dot_product(whole_study, fitted_survival);
  real survival_recent = dot_product(recent_years, fitted_survival);
  real remigration_interval = mean_wait(nesting_chance, survival);
  real new_tag_loss = 1 - tags_kept({0, 1}, {0, 1}, ones_vector(1), tag_loss, loses_together * lost_together, exp(log_new_tag_risk))[1];
  real clutch_frequency = 0;

  // What the model expects of the log, for the predictive checks.
  vector[C] fitted_by_seen = rep_vector(0, C);   // females, by the clutches seen in a season
  vector[C] fitted_by_gap = rep_vector(0, C);    // gaps, by their length in intervals
  vector[T] fitted_by_wait = rep_vector(0, T);   // returns, by the years away
  array[2] matrix[T, M] fitted_ever_back;        // the chance that a female seen in a season is seen again
  {
    array[2] vector[T] nesting;                  // females, seen or not, in the seasons with whole records
    for (g in 1:2) {
      nesting[g] = (1 - first_sightings_only) .* females_seen[g] ./ (fitted_seen[g] + tiny);
    }
    for (g in 1:2) {
      real share = sum(nesting[g]) / sum(nesting[1] + nesting[2]);
      clutch_frequency += share * dot_product(fitted_clutches[g], linspaced_vector(C, 1, C));
      fitted_by_seen += by_clutches_seen(diag_pre_multiply(nesting[g], watched_chances(fitted_clutches[g], watched, calendar)),
                                         fitted_detection);
      fitted_by_gap += watched_pairs(fitted_clutches[g], all_missed(fitted_detection, C - 1), successive, calendar)'
                       * (nesting[g] .* square(fitted_detection));
    }
  }

  // Nesting females, seen or not, and how many of the new ones have nested before: they have lost
  // their tags, or were missed.
  array[2] vector[T] females_rep;
  vector[T] not_recruits_rep;
  {
    matrix[T, T] next = next_nesting(fitted_survival, nesting_chance, fitted_good_year, wait, later);
    matrix[T, T] nests = nests_unseen_since(next, fitted_seen[2]);
    matrix[T, T] back = by_years_away(diag_post_multiply(nests, fitted_seen[2]), place);
    vector[T] lost_tags = rep_vector(0, T);
    for (g in 1:2) {
      fitted_ever_back[g] = fitted_stays[g] * back * fitted_known;
      fitted_by_wait += fitted_stays[g] * (back .* (released[g] * fitted_known'))' * ones_vector(T);
      matrix[T, T] untagged = fitted_stays[g] * released[g] * (1 - fitted_known)';  // [s, k]
      for (s in 1:T - 1) {
        lost_tags[s + 1:T] += (nests[s, s + 1:T] .* untagged[s, 1:T - s])';
      }
      for (t in 1:T) {
        females_rep[g, t] = females_seen[g, t] + unseen_rng(females_seen[g, t], fitted_seen[g, t]);
      }
    }
    vector[T] never_seen = surveyed .* (females_rep[1] - lost_tags) .* (1 - fitted_seen[1]);
    vector[T] nested_before = lost_tags + fitted_stays[1] * next' * never_seen;
    for (t in 1:T) {
      not_recruits_rep[t] = poisson_rng(fmin(fmax(nested_before[t], 1e-300), 1e9));
    }
  }
}
