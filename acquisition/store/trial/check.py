"""Check all of a trial file, where reading checks only what it needs."""

from collections.abc import Callable
from pathlib import Path

from .opening import damage, opened
from .reader import read_trial_file, stream_groups
from .sample_sets import read_column
from .seal import SealedFile, has_seal
from .unsealed import check_chunk_index


def check_trial_file(path: Path, progress: Callable[[float], None] = lambda share: None) -> bool:
    """Raises `Damaged`, or returns whether the file has a seal. Without one, its names and times go unchecked."""
    with opened(path) as file:
        if not (is_sealed := has_seal(path)):
            groups = stream_groups(file)
            for number, group in enumerate(groups):
                progress(number / len(groups))
                for dataset in filter(None, (group.get("blocks"), *group.get("extremes", {}).values())):
                    check_chunk_index(dataset)
                    dataset[...]
                check_chunk_index(group["samples"])
                for column in range(group["samples"].shape[1]):
                    read_column(group["samples"], column)
    if not is_sealed:
        read_trial_file(path)
        return False
    try:
        with SealedFile(path) as raw:
            raw.check_all(progress)
    except OSError as error:
        raise damage(path, error) from error
    return True
