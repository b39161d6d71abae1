data_file: simulated_lengths_at_age.csv
recaptures_file: simulated_pairs.csv
models: von_bertalanffy; gompertz; richards
length_unit: cm
target_lengths: [60, 85]
