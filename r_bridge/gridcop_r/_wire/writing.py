from gridcop_r._wire.serialization import write as write  # moved
