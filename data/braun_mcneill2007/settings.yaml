# Braun-McNeill, Sasso and Avens (2007), Table 1: the four best models, then the global one.
# The notebook lists them itself; copies of it from earlier releases read them here.
models:
  - S(2age) p(t) r(t) R(t) R'(.) F(.) F'(0)
  - S(2age) p(t) r(.) R(t) R'(.) F(.) F'(0)
  - S(2age) p(t) r(t) R(.) R'(.) F(.) F'(0)
  - S(2age) p(t) r(.) R(.) R'(.) F(.) F'(0)
  - S(t) p(t) r(t) R(t) R'(t) F(t) F'(t)

virginia_border: 36.55  # degrees north
earlier_estimates: [0.70, 0.893]  # Discussion: Frazer's (1987) higher one, and NMFS's (2001)
study_area_km2: 18.68  # Materials and Methods

# Names for the map, as latitude and longitude.
places:
  NORTH CAROLINA: [35.55, -78.1]
  VIRGINIA: [37.3, -77.9]
  Atlantic Ocean: [33.7, -76.2]
  Chesapeake Bay: [37.08, -76.25]
  Core Sound: [34.755, -76.46]
  Cape Lookout: [34.54, -76.5]
  Pamlico Sound: [35.17, -76.15]
  Beaufort: [34.74, -76.7]

# How capture records become histories, following the paper's Materials and Methods.
rules:
  species: Loggerhead
  gear: [Pound net]
  season_start: "06-01"
  season_end: "08-31"
  first_year: 1998
  last_year: 2005
  # The paper gives no corners. This box holds the nets of central Core Sound, and leaves out
  # those over 10 km to the north. It is larger than the paper's area: see southern_nets.
  area: [34.80, 34.90, -76.40, -76.29]
  status_is_final: true  # NOAA's Dead_Alive is the animal's fate, repeated on all its rows

# Other readings of the same text, each with what it changes.
other_rules:
  all_pound_nets:
    description: Pound nets anywhere count as captures
    area: null
  southern_nets:
    description: Only the southern nets, in a box of about the paper's area
    area: [34.81, 34.855, -76.39, -76.35]
  no_autumn_resightings:
    description: The study's own nets, out of season, give no resightings
    off_season_resightings: false
  september_intervals:
    description: Intervals start on 1 September
    interval_start: "09-01"
  confirmed_deaths:
    description: A last record with a release date is not a death
