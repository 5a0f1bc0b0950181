"""The study's subjects, sessions and trials, beside Subject and Review and on Record."""
