// The tuned twin takes the data that this name first took.
#include tuned/length_survival.stan
