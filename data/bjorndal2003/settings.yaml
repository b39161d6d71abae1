# Bjorndal, Bolten and Martins (2003), Results.
pivot_age: 6
# Discussion: the oceanic survival that earlier population models had fitted, and the highest.
fitted_survivals: [0.67, 0.745, 0.875]
highest_fitted_survival: 0.875
