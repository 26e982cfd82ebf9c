"""Settings of a loss from migration and spreads."""

from typing import Annotated

from pydantic import Field

from tailloss.config.base import Section

Rate = Annotated[float, Field(ge=-0.1, le=0.5)]
BaseRate = Rate | dict[Annotated[float, Field(ge=0)], Rate]  # one rate, or rates by years


class Market(Section):
    """What a valuation needs beside the files `inputs.transitions` and `inputs.spreads`."""

    base_rate: BaseRate | None = None
    spread_volatility: Annotated[float, Field(gt=0, le=2)]
    spread_correlation: Annotated[float, Field(ge=-1, le=1)]
