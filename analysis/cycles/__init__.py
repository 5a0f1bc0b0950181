"""Strokes, crank turns and strides, and signals averaged over them."""

from .cycle import Cycle, CycleSet, circular_mean_sd, times_in
from .profiles import Profile, cut_cycles, profile_of
from .spectrograms import Spectrogram, spectrogram
