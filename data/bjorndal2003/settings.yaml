# Bjorndal, Bolten and Martins (2003), Results.
pivot_age: 6
