"""A disk on which no recording's file can grow past a size, on any system."""

import errno
import io
import os

from ergomyo.acquisition.recording import journal
from ergomyo.acquisition.store.trial import writer


class _Limited(io.FileIO):
    """Windows has no limit on a file's size, so there the two files of a recording refuse the bytes themselves."""

    most_bytes = None

    def write(self, data):
        if self.most_bytes is None:
            return super().write(data)
        if (room := self.most_bytes - self.tell()) <= 0:
            raise OSError(errno.ENOSPC, "There is not enough space on the disk")
        return super().write(memoryview(data)[:room])


def limit_file_size(most_bytes):
    """To be called before the recording begins, and with None to make room again."""
    if os.name == "posix":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
        resource.setrlimit(resource.RLIMIT_FSIZE, (hard if most_bytes is None else most_bytes, hard))
    else:
        journal.FileIO, writer._ShieldedFile.__bases__ = _Limited, (_Limited,)
        _Limited.most_bytes = most_bytes
