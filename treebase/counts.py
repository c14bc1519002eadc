"""Counts as text, however large."""


def format_count(count: int | float) -> str:
    """All the digits of a count, of which `str` refuses more than 4,300, or `inf`."""
    if isinstance(count, float) or count.bit_length() < 1000:
        return str(count)
    from decimal import Decimal

    return str(Decimal(count))
