"""Time five models and one parametrization on the testis data, beside Epi's apc.fit.

    python -m benchmarks.fitting

Needs Rscript with the Epi package. Each time is the median of several runs, by the clock, from a
table in memory to curves with limits. Exits with 1 if a target is missed or the deviances differ.
"""

import math
import shutil
import statistics
import sys
import timeit
from functools import partial

import pandas as pd

import apcdash
from benchmarks.peers import run_in_r

KNOTS, REF_COHORT = 15, 1940
TURNS, OUR_RUNS, EPI_RUNS = 5, 61, {"ns": 5, "factor": 1}
REPARAMETRIZE_TARGET = 0.002


def parametrize(fit: apcdash.Fit) -> tuple[object, ...]:
    effects = fit.parametrize("ACP", weights="Y", ref_cohort=REF_COHORT)
    # Results are computed on first use, so each one that apc.fit returns is asked for.
    return effects.age, effects.period, effects.cohort, effects.drift, effects.age_drift


def analyse(frame: pd.DataFrame, model: str) -> tuple[object, ...]:
    fit = apcdash.fit(frame, model, KNOTS)
    return fit.deviance_table, parametrize(fit)


def median_time(task: partial[tuple[object, ...]]) -> float:
    return statistics.median(timeit.repeat(task, number=1, repeat=OUR_RUNS))


def in_turns(frame: pd.DataFrame, model: str) -> tuple[float, float, float]:
    """Our time, Epi's and its deviance. Taking turns evens out the machine's changes of speed."""
    turns = [
        (
            median_time(partial(analyse, frame, model)),
            *run_in_r("fitting.R", frame, model, KNOTS, REF_COHORT, EPI_RUNS[model]),
        )
        for _ in range(TURNS)
    ]
    ours, theirs, deviance = map(statistics.median, zip(*turns, strict=True))
    return ours, theirs, deviance


def main() -> int:
    if not shutil.which("Rscript"):
        sys.exit("This benchmark needs R with the Epi package (on Debian: r-cran-epi).")
    testis = apcdash.example("testis-dk").to_frame()
    # Cohorts without a case keep Epi's factor model from converging, so it also runs without them.
    trimmed = apcdash.fit(testis, "factor").cells.to_frame()
    passed = True
    print(f"{'':34}{'apcdash':>10}{'Epi':>10}{'ratio':>7}{'target':>8}   deviances")
    for label, frame, model, target in (
        (f"natural splines, {KNOTS} knots", testis, "ns", 30),
        ("factors", testis, "factor", 400),
        ("factors, empty cohorts removed", trimmed, "factor", None),
    ):
        ours, theirs, their_deviance = in_turns(frame, model)
        deviance = apcdash.fit(frame, model, KNOTS).deviance
        passed &= theirs / ours >= (target or 0)
        epi_converges = model != "factor" or frame is trimmed
        passed &= not epi_converges or math.isclose(deviance, their_deviance, rel_tol=1e-6)
        print(
            f"{label:34}{ours * 1e3:7.1f} ms{theirs * 1e3:7.0f} ms{theirs / ours:7.0f}"
            f"{target or '':>8}   {deviance:.4f} and {their_deviance:.4f}"
        )
    again = median_time(partial(parametrize, apcdash.fit(testis, "ns", KNOTS)))
    passed &= again < REPARAMETRIZE_TARGET
    target_ms = REPARAMETRIZE_TARGET * 1e3
    print(f"{'reparametrizing the splines':34}{again * 1e3:7.2f} ms{target_ms:22.0f} ms")
    print("All targets hold." if passed else "A target was missed, or the deviances differ.")
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
