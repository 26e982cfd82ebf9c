"""The benchmark job for each peer. This runs in the peer's environment, without tailloss."""

import json
import sys
import time

import numpy as np


def timed(work, repeats):
    work(0)
    started = time.process_time()
    results = [work(seed) for seed in range(repeats)]
    return (time.process_time() - started) / repeats, results


def creditriskengine(weight, pd, lgd, rho):
    from creditriskengine.portfolio.copula import simulate_single_factor

    seconds, _ = timed(
        lambda seed: simulate_single_factor(pd, lgd, weight, float(rho), 500, seed), 200
    )
    return {"seconds": seconds / 500}


def riskvalidation(weight, pd, lgd, rho):
    from riskvalidation.portfolio.copula import simulate_gaussian
    from riskvalidation.portfolio.importance import importance_sample_gaussian
    from riskvalidation.portfolio.portfolio import Portfolio

    loadings = np.full((len(pd), 1), np.sqrt(rho))
    groups = np.zeros(len(pd), int)
    book = Portfolio(weight, pd, lgd, loadings, np.eye(1), groups, ("all",), 0.0, "EUR", "job")

    def var(seed):
        # It is told the answer to aim at. Variance times seconds does not depend on the run's size.
        result = importance_sample_gaussian(book, 0.0469, 5000, seed, chunk_scenarios=600)
        order = np.argsort(-result.losses)
        return result.losses[order][np.searchsorted(np.cumsum(result.weights[order]), 0.001 * 5000)]

    plain, _ = timed(lambda seed: simulate_gaussian(book, 20_000, seed, chunk_scenarios=100), 5)
    seconds, values = timed(var, 60)
    return {"seconds": plain / 20_000, "cost": seconds * np.var(values, ddof=1)}


def financepy(weight, pd, lgd, rho):
    from financepy.models.gauss_copula_onefactor import loss_dbn_recursion_gcd

    unit = (weight * lgd).sum() / 10_000
    units = np.maximum(np.round(weight * lgd / unit), 1)
    loadings = np.full(len(pd), np.sqrt(rho))
    seconds, laws = timed(lambda _: loss_dbn_recursion_gcd(len(pd), pd, units, loadings, 50), 5)
    return {"seconds": seconds, "var": unit * np.searchsorted(np.cumsum(laws[0]), 0.999)}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**np.load(sys.argv[2]))))
