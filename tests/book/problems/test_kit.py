"""The problem kit, on a problem of its own."""

import hashlib
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from fluidqbook import problems
from fluidqbook.problems.kit import Draw, Question, problem
from fluidqbook.problems.student import Problem
from fluidqbook.problems.typeset import fill, latex


def posed(answer, mistakes=None, tolerance=1e-3, **given):
    return Problem("0.1", Question("Find it.", given, answer, mistakes or {}, tolerance))


def stream(seed, number="5.1"):
    return Draw(number, seed).integers(0, 999, 5).tolist()


def test_the_stream_is_that_of_the_hash():
    digests = [hashlib.sha256(b"5.1\n42\n%d" % k).hexdigest() for k in range(1, 6)]
    assert stream(42) == [int(digest, 16) % 1000 for digest in digests]
    assert stream(42) != stream(43)
    assert stream(42) != stream(42, "5.2")


def test_a_seed_may_be_spelled_in_several_ways():
    assert stream(7) == stream("7") == stream(" 007 ") == stream(np.int64(7))
    assert stream("AB12") == stream("ab12")
    assert stream(0) == stream("00")


@pytest.mark.parametrize("seed", [1.5, None, True, [1], " "])
def test_other_seeds_are_refused(seed):
    with pytest.raises((TypeError, ValueError), match="seed"):
        Draw("5.1", seed)


def test_draws_cover_their_ranges():
    draw = Draw("5.1", 0)
    assert {draw.integer(2, 4) for _ in range(60)} == {2, 3, 4}
    assert {draw.decimal(0.1, 0.3) for _ in range(60)} == {0.1, 0.2, 0.3}
    assert {draw.choice("ab") for _ in range(60)} == {"a", "b"}
    assert sorted(draw.sample(range(9), 9)) == list(range(9))


def test_numbers_are_drawn_again_until_they_suit():
    @problem("0.1")
    def square(draw):
        a = draw.integer(1, 3)
        draw.require(a > 1)
        return Question("Square @a.", {"a": a}, a * a, {"You doubled it.": 2 * a})

    assert {square.pose(seed).answer for seed in range(20)} == {9}


def test_a_mistake_that_is_always_right_is_the_authors_error():
    careless = problem("0.1")(lambda draw: Question("Find it.", {}, 1.0, {"Same.": 1.0001}))
    with pytest.raises(ValueError, match="the answer cannot be told from 'Same.'"):
        careless.pose(0)


def test_each_entry_is_compared_relatively():
    task = posed([1.0, 2e-40])
    assert task.check([1.0009, 2.001e-40])
    assert not task.check([1.0, 0.0])
    assert not task.check([1.0, 2.003e-40])
    assert posed([1.0, 0.0]).check([1.0, 1e-17])
    assert not posed([1e-30, 0.0]).check([1e-30, 1e-17])
    assert not posed(4000, tolerance=0).check(4001)


@pytest.mark.parametrize(
    "answer",
    [
        0.25,
        Fraction(1, 4),
        Decimal("0.25"),
        mpmath.mpf(0.25),
        [[0.25]],
        [np.array(0.25)],
        0.25 + 0j,
    ],
)
def test_any_kind_of_number_will_do(answer):
    assert posed(0.25).check(answer)


@pytest.mark.parametrize("answer", ["1", None, ..., True, {1: 1}, [1, [2, 3]], 1 + 1j, len])
def test_what_is_no_number_is_named(answer):
    verdict = posed(1.0).check(answer)
    assert not verdict
    assert "not made of real numbers" in verdict.message


def test_a_wrong_shape_is_named():
    assert posed([1, 2]).check([[1], [2]])
    assert "That is one number. Give a list of 2" in posed([1, 1]).check(1).message
    assert "a 3 by 2 matrix. Give a 2 by 3" in posed(np.ones((2, 3))).check(np.ones((3, 2))).message
    assert "nan" in posed(1.0).check(np.nan).message


def test_no_message_holds_the_answer():
    task = posed(0.7182, {"Mind the sign.": -0.7182})
    messages = [repr(task.check(guess)) for guess in (-0.7182, 0.72, 5, [1, 2], "x")]
    assert len(set(messages)) == 5
    assert "718" not in repr(task) + "".join(messages)


def test_the_numbers_are_the_students_own_copy():
    c = np.array([1.0, 2.0])
    task = posed(c, c=c)
    task.c[0] = 9
    assert task.check([1, 2])
    with pytest.raises(AttributeError, match="Its numbers are: c"):
        task.answer  # noqa: B018
    with pytest.raises(ValueError, match="cannot name"):
        posed(1, check=2)


def test_numbers_are_typeset():
    assert latex([0.1 + 0.2, -0.0, 1e-8, -2.5e20]) == r"(0.3, 0, 10^{-8}, -2.5 \times 10^{20})"
    assert latex(np.eye(2)) == r"\begin{bmatrix} 1 & 0 \\ 0 & 1 \end{bmatrix}"
    assert fill(r"$\frac{@a}{@{b}x}$", {"a": Fraction(-1, 3), "b": 2}) == (
        r"$\frac{-\tfrac{1}{3}}{2x}$"
    )
    with pytest.raises(ValueError, match="@b"):
        fill("@b", {})


def test_an_unknown_problem_is_named():
    with pytest.raises(ValueError, match="no Problem '99.1'"):
        problems.get("99.1")
    with pytest.raises(TypeError, match="in quotes"):
        problems.get(5.1)
