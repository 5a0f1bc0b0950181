"""What is done to a signal whatever the exercise: filters, quality checks, wavelets and clocks."""
