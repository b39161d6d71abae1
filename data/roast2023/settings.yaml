# Printed in Roast et al. (2023).
mortality_of_captures: {longline: "0.408", trawler: "0.40"}  # quoted, to keep their digits
boa_vista_share: 0.6
hatchery_nests: [750, 1000]
productivity_years: [2001, 2021]
hindcast_years: [2007, 2021]

# Invented, for the simulated productivity series.
simulated_productivity: {cv: 0.25, memory_months: 12}
