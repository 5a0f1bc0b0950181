"""Reading recordings, above all other programs' files. `reading.read_trial` takes any of them."""
