"""What the program keeps on disk: trials, studies and corrections, all written safely."""

from .journals import is_in_use, journal_of, journals_of, recording_of
from .read_options import NeedsOption, ReadOptions
from .review_log import ReviewLog
from .sheets import Sheet
from .stamps import Source, objection_to_replacing, refuse, stamped_document, unstamped_document
from .storage import checked_path, explaining, read_document, user_folder, visible, write_atomically, write_document
from .streams import Block, Mark, Stream
from .study import Session, Study, Subject, check_name
