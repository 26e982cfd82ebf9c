"""The valuation, one bond at a time, as the manual states it."""

import numpy as np


class PlainBond:
    """A bond on curves by rating. `spreads` is a frame, and `base` a series, by years."""

    def __init__(self, maturity, coupon, spreads, base, ratio=1.0):
        self.spreads = spreads
        self.base = base
        self.ratio = ratio
        self.maturity = maturity
        self.coupon = coupon
        self.dates = [maturity - k for k in range(2000) if maturity - k > 0]

    def discount(self, years, rating, multiplier=1.0, shift=0.0):
        spread = np.interp(years, self.spreads.columns, self.spreads.loc[rating])
        base = np.interp(years, self.base.index, self.base)
        return (1 + base + spread * self.ratio * multiplier + shift) ** -years

    def value(self, rating, horizon, multiplier=1.0, shift=0.0):
        amounts = [self.coupon] * len(self.dates) + [1.0]
        years = np.maximum(np.array([*self.dates, self.maturity]) - horizon, 0)  # 0 once paid
        return float(amounts @ self.discount(years, rating, multiplier, shift))

    def in_default(self, rating, horizon, lgd):
        if self.coupon == 0:
            return (1 - lgd) * self.value(rating, horizon)
        return 1 - lgd + self.coupon * sum(date < horizon - 1 for date in self.dates)


def state_at(rank, row, pd):
    """The state of a latent variable's `rank`, for a `row` of the matrix scaled to leave `pd`."""
    if rank <= pd:
        return "D"
    survivors = row.drop("D")[::-1]
    reached = pd + (1 - pd) * survivors.cumsum() / survivors.sum()
    return reached.index[np.searchsorted(reached, rank)]
