import fuzz
import pytest


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_awkward_cases_are_adjusted_or_refused_and_give_the_same_bytes_again(first):
    written = [fuzz.run_case(seed) for seed in range(first, first + 100)]
    assert sum(b"SERIES TITLE" in one for one in written) > 50
    assert [fuzz.run_case(seed) for seed in range(first, first + 100, 3)] == written[::3]
