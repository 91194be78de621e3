"""A false alarm fails a test."""

import pytest

import rmplate as rm
from rmplate.errors import Notice, warn_all

pytestmark = pytest.mark.allow("of-the-file")


def warn(*codes):
    warn_all(Notice(f"About {code}.", code=code) for code in codes)


@pytest.mark.parallel
@pytest.mark.allow("of-the-test")
def test_only_the_allowed_codes_pass():
    for _ in range(2):  # Python would show a repeated warning only once
        with pytest.raises(rm.PlateWarning, match="About other"):
            warn("of-the-file", "of-the-test", "other")


def test_expecting_one_warning_does_not_hide_another():
    with (
        pytest.raises(rm.PlateWarning, match="About of-the-test"),
        pytest.warns(rm.PlateWarning, match="About expected"),
    ):
        warn("expected", "of-the-test")
