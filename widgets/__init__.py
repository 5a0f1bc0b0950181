"""Qt views. Data comes in through methods and wishes go out as signals."""
