"""The problems of Chapter 15, on questions about time."""

import math

import numpy as np

import fluidq
from fluidqbook.problems.kit import Draw, Question, problem


@problem("15.1")
def one_tick(draw: Draw) -> Question:
    slow, gap, down = draw.sample(range(1, 9), 3)
    fast = slow + gap
    passes = (slow + down) / (fast + down)
    return Question(
        r"""A queue has three phases, with fluid rates $@fast$, $@slow$ and $-@down$. It starts
        empty, in the fastest up phase. Suppose that the clock ticks exactly once by time $t$,
        and that this tick moves the phase to the down phase. What is then the weight of the basis
        density in the **lower** wedge, between levels $0$ and $@slow\,t$?""",
        given={"fast": fast, "slow": slow, "down": down},
        answer=passes * slow / (slow + down),
        mistakes={
            "That is the fraction that stops in the lower wedge, of what gets there. The walk "
            "must first pass the upper wedge.": slow / (slow + down),
            "That is the weight in the upper wedge.": gap / (fast + down),
            "That includes what passes both wedges, and joins the mass at zero.": passes,
            "That is the lower wedge's fraction of the possible levels. It leaves out the paths "
            "that end with an empty buffer.": slow / fast,
        },
    )


@problem("15.2")
def time_to_overflow(draw: Draw) -> Question:
    on_rate, odds, tau = draw.decimal(0.2, 0.8), draw.integer(3, 9), draw.decimal(1.5, 4.5)
    E, wait = odds / 100, 1 / on_rate
    return Question(
        r"""A source switches on at rate $@on_rate$, and the level rises only while it is
        on. The slab as high as the buffer has $E = @E$, and mean time $\tau_+ = @tau$ from
        below. The buffer is empty, and the source has **just switched on**. What is the mean time
        until the buffer is first full?""",
        given={"on_rate": on_rate, "E": E, "tau": tau},
        answer=(tau + (1 - E) * wait) / E,
        mistakes={
            "That leaves out the time at zero. After each failed attempt the buffer stays empty "
            "until the source switches on again.": tau / E,
            "That is the mean time from the off phase, which has one more wait at zero.": (
                (tau + wait) / E
            ),
            "The mean wait at zero is one over the jump rate, not the jump rate itself.": (
                (tau + (1 - E) * on_rate) / E
            ),
        },
        tolerance=1e-3,
    )


@problem("15.3")
def ruin_within_a_horizon(draw: Draw) -> Question:
    begins, ends, loss = draw.integer(1, 2), draw.integer(6, 9), draw.integer(2, 3)
    draw.require(ends > begins * loss)
    years = draw.integer(3, 5)
    capital = loss * years - draw.integer(1, 3)
    insurer = fluidq.FluidQueue(np.array([[0, begins], [ends, 0]]), [1, -loss])
    ruin = insurer.ruin_probability(capital, within=years)
    return Question(
        r"""In calm times an insurer's capital grows by 1 a year, and in a crisis it falls by
        $@loss$ a year. A crisis begins at rate $@begins$ and ends at rate
        $@ends$, both per year. The capital is $@capital$, and times are **calm**. What is the
        probability of ruin within $@years$ years?""",
        given={"begins": begins, "ends": ends, "loss": loss, "years": years, "capital": capital},
        answer=ruin[0],
        mistakes={
            "That is the probability for a start in a crisis.": ruin[1],
            "That is the probability of ever being ruined.": insurer.ruin_probability(capital)[0],
            "That averages over the starting phase, but you know that times are calm.": (
                insurer.phase_distribution @ ruin
            ),
            "That is the probability of a single crisis that starts now and lasts long enough. "
            "Ruin can also come from several.": math.exp(-ends * capital / loss),
        },
    )


@problem("15.4")
def saddle_and_bound(draw: Draw) -> Question:
    stages, rate, t = draw.integer(12, 40), draw.integer(2, 5), draw.decimal(0.4, 1.6)
    saddle, usual = stages / t - rate, 4.6 / t

    def phi(sigma: float) -> float:
        return (rate / (rate + sigma)) ** stages

    bound = math.exp(saddle * t) * phi(saddle)
    return Question(
        r"""The time to an overflow is the sum of $@stages$ independent exponential times, each with
        rate $@rate$. You want the probability of an overflow by time $t = @t$, by inversion. Where
        is the saddle $\sigma_*$, and what is the bound $B(\sigma_*)$ there? Give the two in that
        order.""",
        given={"stages": stages, "rate": rate, "t": t},
        answer=[saddle, bound],
        mistakes={
            r"The second is $\Phi(\sigma_*)$. The bound has the factor $e^{\sigma_* t}$ too.": (
                [saddle, phi(saddle)]
            ),
            r"The first is $\sigma_* t$. Divide it by the time.": [saddle * t, bound],
            "That is the usual line, which does not depend on the model. Look for the real "
            r"$\sigma$ at which $B$ is least.": [usual, math.exp(4.6) * phi(usual)],
        },
    )
