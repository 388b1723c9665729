"""Groups' labels as times: numbers, dates with the year first, or winters such as 2015/16."""

import calendar
import datetime
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from mimicry_core.field import _numbers

# A month alone stands for its first day.
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?)(?:[ T][\d:.]+)?)?")
_OTHER_DATE = re.compile(r"\b(19|20)\d\d\b|^(\d\d?[-/.]){2}\d\d$")  # June 2012, or 25/03/01
_TWO_YEARS = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")
_YEARS = (1000, 2200)  # numbers between these are taken for years
_HOW = "Write a date as 2015-02 or 2015-02-25, with its year first, and a winter as one year."


@dataclass(frozen=True)
class Times:
    """The time of each label. If the labels are not all times, or leave a doubt, there are none."""

    of_label: dict[Any, float] = field(default_factory=dict)
    are_years: bool = False
    doubt: str = ""  #: why labels that look like times were not read as such


def times_of(labels: Collection[Any]) -> Times:
    """Read the labels together, since one alone may not show what kind they are."""
    texts = {label: _numbers.narrow(str(label)) for label in labels}
    numbers, dates, winters = (
        {label: time for label, text in texts.items() if (time := read(text)) is not None}
        for read in (_as_number, _as_date, _as_winter)
    )
    first = next(iter(texts.values()), "")
    if len(dates) == len(winters) == len(texts):
        return Times(doubt=f"{first} may be a month, or a winter. {_HOW}")
    if len(winters) == len(texts):
        return Times(winters, are_years=True)
    decimals = {label: text for label, text in texts.items() if label in numbers and "." in text}
    # We take 2015.5 for mid-year. But 2015.10 may be October, unless another label is 2015.75.
    two_digits = [text for text in decimals.values() if re.search(r"\.\d\d$", text)]
    if two_digits and decimals.keys() <= dates.keys():
        return Times(doubt=f"{two_digits[0]} may be a month, or a year with decimals. {_HOW}")

    times = dates | numbers
    are_years = bool(times) and all(_YEARS[0] < time < _YEARS[1] for time in times.values())
    unread = [text for label, text in texts.items() if label not in times]
    if not unread:
        return Times(times, are_years)
    if are_years or all(map(_OTHER_DATE.search, unread)):
        return Times(doubt=f"{unread[0]} is not a time that we can read. {_HOW}")
    return Times()


def _as_number(text: str) -> float | None:
    try:
        return _numbers.to_number(text, (".", False))
    except ValueError:
        return None


def _as_date(text: str) -> float | None:
    if not (date := _YEAR_FIRST.fullmatch(text)):
        return None
    year, month, day = int(date[1]), int(date[2]), int(date[3] or 1)
    try:
        days_gone = (datetime.date(year, month, day) - datetime.date(year, 1, 1)).days
    except ValueError:
        return None
    return year + days_gone / (365 + calendar.isleap(year))


def _as_winter(text: str) -> float | None:
    years = _TWO_YEARS.fullmatch(text)
    return int(years[1]) if years and str(int(years[1]) + 1).endswith(years[2]) else None
