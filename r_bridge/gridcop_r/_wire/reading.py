from gridcop_r._wire.serialization import read as read  # moved
