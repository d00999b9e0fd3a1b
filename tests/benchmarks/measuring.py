"""Timing, peak memory, targets, and Markdown tables."""

import time
import tracemalloc

import numpy as np

missed = []


def best_times(*jobs, seconds=2.0):
    """The best time of each job. They take turns, so that a busy machine slows them alike."""
    best, rounds, start = [float("inf")] * len(jobs), 0, time.perf_counter()
    while rounds < 3 or time.perf_counter() - start < seconds:
        for k, job in enumerate(jobs):
            turn = now = time.perf_counter()
            while now - turn < 0.02:
                before = now
                job()
                now = time.perf_counter()
                best[k] = min(best[k], now - before)
        rounds += 1
    return best


def traced(job):
    """The job's result, and the most bytes that it held at once."""
    tracemalloc.start()
    try:
        return job(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"


def size(nbytes):
    return f"{nbytes / 1e6:.3g} MB" if nbytes >= 0.9995e6 else f"{nbytes / 1e3:.3g} kB"


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def target(met, name):
    if not met:
        missed.append(name)
    return "met" if met else "MISSED"


def error(got, want):
    """The worst relative error among the entries that are not zero."""
    want = np.asarray(want)
    chosen = want > 1e-290
    return f"{float(np.max(abs(got - want)[chosen] / want[chosen])):.0e}"


def side_by_side(work, n, ours, theirs, want, least=0, lighter=False):
    (got, memory), (peer_got, peer_memory) = traced(ours), traced(theirs)
    time, peer_time = best_times(ours, theirs)
    errors = "no reference" if want is None else f"{error(got, want)} / {error(peer_got, want)}"
    met = peer_time >= least * time and (memory <= peer_memory or not lighter)
    verdict = f"{least:g}, {target(met, f'{work}, {n}')}" if least else ""
    times = f"{duration(time)} / {duration(peer_time)}"
    ratio = f"{peer_time / time:.3g}"
    row(work, n, times, ratio, verdict, f"{size(memory)} / {size(peer_memory)}", errors)


def ratio(name, first, second, most, digits=2):
    a, b = best_times(first, second)
    row(name, f"{a / b:.{digits}f}", f"{most:g}, {target(a <= most * b, name)}")
