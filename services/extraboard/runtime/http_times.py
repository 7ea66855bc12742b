"""Times as web servers state them."""

from email.utils import parsedate_to_datetime

_LONGEST_RETRY_AFTER_SECONDS = 6 * 3600


def http_date(text: str) -> float | None:
    try:
        date = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return date.timestamp() if date.year >= 2000 else None  # some servers send 1970 for "unknown"


def retry_after(text: str, now: float) -> float:
    """The seconds that a `Retry-After` header asks for. Not above 0 if it is missing, past or unreadable."""
    seconds = float(text) if text.isdecimal() else (http_date(text) or now) - now
    return min(seconds, _LONGEST_RETRY_AFTER_SECONDS)
