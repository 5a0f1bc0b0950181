"""Many subjects' readings, and the plots and tests that group results are made of."""

from .cohort import Cohort, Curve, Entry, Selection, by_subject
from .digest import TIMES, UNSIDED, Digest, Measure
from .sections import MOST_PLOTS, Finding, compared, lacking
