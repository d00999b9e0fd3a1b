"""What the second release stored opens whole, and gives the answers that it gave then."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from make_format_2 import answer, queues

from fluidq import ModelError

STORED = pickle.loads((Path(__file__).parent / "8914af6/format-2.pickles").read_bytes())

# The hardest answers are thousands of decay lengths into a tail, so their condition numbers are of
# order 1e4, and a later solver may round them differently.
TOLERANCE = 1e-11

# For these the release gave a mean busy period that meant nothing.
NO_BUSY_PERIODS = re.compile("noise|Brownian|sojourn")


def assert_same(got, wanted, where):
    if isinstance(wanted, dict):
        assert got.keys() == wanted.keys(), where
        for key in wanted:
            assert_same(got[key], wanted[key], where)
    elif np.asarray(wanted).dtype.kind == "f":
        assert np.shape(got) == np.shape(wanted), where
        np.testing.assert_allclose(got, wanted, rtol=TOLERANCE, atol=0, err_msg=where)
    else:
        assert got == wanted, where


def assert_answers(thing, name):
    for question, wanted in STORED[name]["answers"].items():
        if (
            "mean_busy_period" in question
            and name.startswith("law")
            and NO_BUSY_PERIODS.search(name)
        ):
            with pytest.raises(ModelError, match="no busy periods"):
                answer(thing, question)
        else:
            assert_same(answer(thing, question), wanted, f"{name}: {question}")


@pytest.mark.parametrize("name", STORED)
def test_a_pickle_opens_and_can_be_stored_again(name):
    thing = pickle.loads(STORED[name]["pickle"])
    # A law may be solved again when it is asked something, so store it both before and after.
    before = pickle.dumps(thing)
    assert_answers(thing, name)
    assert repr(thing)
    for stored in {before, pickle.dumps(thing)}:
        assert_answers(pickle.loads(stored), name)


def test_the_same_calls_give_the_same_queues_and_laws():
    for name, queue in queues().items():
        assert_answers(queue, f"queue: {name}")
        assert_answers(queue.stationary(), f"law: {name}")
