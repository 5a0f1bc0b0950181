"""Recognises the reports of ergomyo 0.1.0, which bear no stamp and do not list their corrections."""

import html
import re

_ENDING = re.compile(
    r"<footer>ergomyo \S+ · For research; not a medical device</footer>\s*</td></tr></tbody></table>\s*"
    r"</body>\s*</html>\s*\Z"
)
_HEADING = re.compile(rb"/Title ?\((Methods\)|Session )")


def is_report_on(content: bytes, title: str | None, facts: str = "") -> bool:
    """Whether it has this title, or with None is any study's. Only a web page can be searched for the `facts`."""
    text = content.decode(errors="replace")
    if content.startswith(b"%PDF"):
        # A viewer that saves annotations appends to the file.
        is_unedited = b"<xmp:CreatorTool>Typst" in content and content.count(b"%%EOF") == 1
        is_report = is_unedited and _HEADING.search(content) is not None
        found = re.search(r"<dc:title><rdf:Alt><rdf:li[^>]*>([^<]*)<", text)
        is_of_a_study = re.search(rb"/Title ?\(Subjects\)", content) is not None
    else:
        is_report = _ENDING.search(text) is not None and facts in text
        found = re.search(r"<h1>([^<]*)</h1>", text)
        is_of_a_study = "<h3>Subjects</h3>" in text
    return bool(is_report and found and (is_of_a_study if title is None else html.unescape(found[1]) == title))
