"""CreditRisk+ on 11 sectors, against a bare NumPy transform of the same 16,384 points."""

import time

import numpy as np
from scipy import special

import tailloss as tl
from tests.books import make_book

POINTS = 16_384
SECTORS = 11
VARIANCE = 0.25


def bare_var(losses, pd, sector, alpha, period=0.08):
    step = period / POINTS
    bands = np.round(losses / step).astype(int)
    logarithm = np.zeros(POINTS // 2 + 1, complex)
    for number in range(SECTORS):
        chosen = sector == number
        excess = np.fft.rfft(np.bincount(bands[chosen], pd[chosen], POINTS)) - pd[chosen].sum()
        logarithm -= np.log(1 - VARIANCE * excess) / VARIANCE
    return step * np.searchsorted(np.cumsum(np.fft.irfft(np.exp(logarithm))), alpha)


def best_of(repeats, work):
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def main():
    scores = special.ndtri((np.arange(765) + 0.5) / 765)
    pd = np.minimum(np.random.default_rng(0).permutation(0.0015 * np.exp(1.573 * scores)), 0.5)
    sector = np.arange(765) % SECTORS
    book = make_book(np.exp(1.173 * scores), pd, sector=sector.astype(str))
    ours, var = best_of(30, lambda: tl.credit_risk_plus(book, VARIANCE).value_at_risk(0.999))
    bare, rough = best_of(30, lambda: bare_var(book.weight * book.lgd, pd, sector, 0.999))
    print(f"credit_risk_plus: {ours / bare:.2f}x a bare transform; VaR {var:.4%} and {rough:.4%}")
