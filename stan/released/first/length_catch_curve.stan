// The tuned twin takes the data that this name first took.
#include released/second/tuned/length_catch_curve.stan
