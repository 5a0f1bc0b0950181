"""Reports of a trial, a session, a subject and a study, as HTML and PDF."""
