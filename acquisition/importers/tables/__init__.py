"""Tables that are not recordings: subjects, observations, muscle activity and times of events."""
