// Each season's whole total of nests, from the nights that were counted.
// A spell is the counted nights, or else the uncounted nights, of one week on one beach.
functions {
  // A night's nests as a share of its season's size. They rise and fall along a cosine, as in the
  // R package phenology, above a wide, low bell of stragglers and a level background. The vectors
  // have an element for each spell.
  vector hump(vector day, vector middle, vector length, real background, real season_days) {
    vector[rows(day)] towards_end = 2 * abs(day - middle) ./ length;
    vector[rows(day)] cosine = (1 + cos(pi() * fmin(towards_end, 1))) / 2;
    vector[rows(day)] stragglers = 0.1 * exp(-1.7 * square(towards_end));
    // Roughly the hump's area within the season, so that its length does not trade off with its size.
    vector[rows(day)] area = season_days * tanh(0.57 * length / season_days);
    return (1 - background) * (cosine + stragglers) ./ area + background / season_days;
  }

  // The negative binomial's shape for a spell, if one night with a mean of m nests has the
  // variance m + clumping * m + (night_cv * m)^2.
  vector shape(vector expected, vector nights, real clumping, real night_cv) {
    return inv(clumping ./ expected + square(night_cv) ./ nights);
  }

  // Stan's own neg_binomial_2_rng fails if its gamma variate is exactly 0, or is enormous.
  int spell_rng(real expected, real spell_shape) {
    return poisson_rng(fmin(gamma_rng(spell_shape, spell_shape / expected) + 1e-12, 1e9));
  }
}
data {
  int<lower=1> Y;                      // years
  int<lower=1> B;                      // beaches
  int<lower=1> S;                      // seasons, each of which is one year on one beach
  array[S] int<lower=1, upper=Y> year;
  array[S] int<lower=1, upper=B> beach;
  real<lower=1> season_days;
  int<lower=1> W;                      // weeks
  int<lower=1> K;                      // smooth waves, which give the hump a shoulder or a second peak
  matrix[K, W] waves;

  int<lower=1> N;                      // spells that were counted, in order
  array[N] int<lower=1, upper=S> season;
  array[N] int<lower=1, upper=W> week;
  vector[N] day;                       // of the season's year, on average over the spell's nights
  vector<lower=1>[N] nights;
  array[N] int<lower=0> count;

  int<lower=0> M;                      // gaps, which are the spells that were not counted
  array[M] int<lower=1, upper=S> gap_season;
  array[M] int<lower=1, upper=W> gap_week;
  vector[M] gap_day;
  vector<lower=1>[M] gap_nights;
  real<lower=0> night_to_night_cv;     // as measured between neighbouring nights, or 0 if it cannot be
  int<lower=0, upper=1> keep_gaps;     // whether to save each gap's expected nests, for a figure

  // These rough values from the counts only centre the wide priors.
  real rough_middle;
  real<lower=0> rough_length;
  vector<lower=0>[B] rough_size;
}
transformed data {
  array[N] int year_and_week;          // each spell's place in a Y by W matrix, read by columns
  for (n in 1:N) {
    year_and_week[n] = year[season[n]] + Y * (week[n] - 1);
  }
}
parameters {
  vector[S] log_size;                  // about the log of each season's nests
  real<lower=0, upper=1> background;   // the share of nests that are spread evenly over the season
  real<lower=0> clumping;              // these two let a night differ from the curve by more than Poisson
  real<lower=0> night_cv;

  real usual_middle;                   // the mean day of nesting
  real log_usual_length;               // the days from the cosine's start to its end
  row_vector[K] usual_waves;

  vector[Y] year_middle;               // the same for each year, on all its beaches
  vector[Y] log_year_length;
  matrix[Y, K] year_waves;             // added to the usual waves, in units of year_waves_sd
  real<lower=0> year_middle_sd;
  real<lower=0> year_length_sd;
  real<lower=0> year_waves_sd;

  vector[B - 1] beach_delay;           // in days after the first beach, which is the busiest
  vector[B - 1] log_beach_stretch;
}
transformed parameters {
  vector[S] fitted_middle = year_middle[year] + append_row(0, beach_delay)[beach];
  vector[S] fitted_length = exp(log_year_length[year] + append_row(0, log_beach_stretch)[beach]);
}
model {
  log_size ~ normal(log(rough_size[beach]), 2);
  background ~ beta(0.5, 3);
  clumping ~ lognormal(log(0.3), 1);
  night_cv ~ lognormal(log(0.3), 0.7);

  usual_middle ~ normal(rough_middle, 30);
  log_usual_length ~ normal(log(rough_length), 0.5);
  usual_waves ~ normal(0, 0.25);

  year_middle ~ normal(usual_middle, year_middle_sd);
  log_year_length ~ normal(log_usual_length, year_length_sd);
  to_vector(year_waves) ~ std_normal();
  year_middle_sd ~ lognormal(log(6), 0.5);
  year_length_sd ~ lognormal(log(0.08), 0.5);
  year_waves_sd ~ lognormal(log(0.1), 0.6);

  beach_delay ~ normal(0, 15);
  log_beach_stretch ~ normal(0, 0.2);

  matrix[Y, W] departure = (rep_matrix(usual_waves, Y) + year_waves_sd * year_waves) * waves;
  vector[N] expected = nights .* exp(log_size[season] + to_vector(departure)[year_and_week])
                       .* hump(day, fitted_middle[season], fitted_length[season], background, season_days);
  count ~ neg_binomial_2(expected, shape(expected, nights, clumping, night_cv));
}
generated quantities {
  vector[S] missed_rep = rep_vector(0, S);       // the nests laid in each season's gaps
  vector[S] fitted_missed = rep_vector(0, S);    // those expected there,
  vector[S] fitted_counted = rep_vector(0, S);   // and on its counted nights
  vector[keep_gaps * M] fitted_gap;
  // Two checks, each of the real counts and then of simulated ones: how far the weeks stray from the
  // curve, and how far one week strays in the same direction as the week before.
  vector[2] scatter_rep;
  vector[2] runs_rep = rep_vector(0, 2);
  {
    matrix[Y, W] departure = (rep_matrix(usual_waves, Y) + year_waves_sd * year_waves) * waves;

    vector[M] in_gap = gap_nights .* exp(log_size[gap_season])
        .* hump(gap_day, fitted_middle[gap_season], fitted_length[gap_season], background, season_days);
    for (m in 1:M) {
      in_gap[m] *= exp(departure[year[gap_season[m]], gap_week[m]]);
    }
    // Females put off by one bad night come on the next, so a week's sum can hide how much nights differ.
    vector[M] gap_shape = shape(in_gap, gap_nights, clumping, fmax(night_cv, night_to_night_cv));
    for (m in 1:M) {
      fitted_missed[gap_season[m]] += in_gap[m];
      missed_rep[gap_season[m]] += spell_rng(in_gap[m], gap_shape[m]);
    }
    if (keep_gaps) {
      fitted_gap = in_gap;
    }

    vector[N] expected = nights .* exp(log_size[season] + to_vector(departure)[year_and_week])
                         .* hump(day, fitted_middle[season], fitted_length[season], background, season_days);
    vector[N] shapes = shape(expected, nights, clumping, night_cv);
    vector[N] simulated;
    for (n in 1:N) {
      simulated[n] = spell_rng(expected[n], shapes[n]);
    }
    vector[N] sds = sqrt(1 + expected + square(expected) ./ shapes);
    matrix[N, 2] residual = append_col((to_vector(count) - expected) ./ sds, (simulated - expected) ./ sds);
    scatter_rep = columns_dot_self(residual)';
    for (n in 1:N) {
      fitted_counted[season[n]] += expected[n];
      if (n > 1 && season[n] == season[n - 1] && week[n] == week[n - 1] + 1) {
        runs_rep += (residual[n] .* residual[n - 1])';
      }
    }
  }
}
