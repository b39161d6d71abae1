data_file: simulated_counts.csv
clutch_frequency: 4.0
clutch_frequency_sd: 0.3
remigration_interval: 2.9
remigration_interval_sd: 0.2
generation_time: 30
