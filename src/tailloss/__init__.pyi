from . import limit_laws as limit_laws
from .analysis.history import backtest as backtest
from .analysis.history import calibrate as calibrate
from .analysis.library import compare as compare
from .analysis.library import rebalance as rebalance
from .analysis.library import risk as risk
from .analysis.library import what_if as what_if
from .analysis.result import Risk as Risk
from .analysis.uncertainty import uncertainty as uncertainty
from .core.loss import Loss as Loss
from .core.migration import Migration as Migration
from .core.model import Model as Model
from .core.model import StateLGD as StateLGD
from .core.notes import Note as Note
from .core.portfolio import Portfolio as Portfolio
from .engines.asrf import asrf as asrf
from .engines.credit_risk_plus.engine import credit_risk_plus as credit_risk_plus
from .engines.exact.engine import exact as exact
from .engines.irb import irb_capital as irb_capital
from .engines.pykhtin import pykhtin as pykhtin
from .engines.simulation.engine import simulate as simulate
from .errors import InputError as InputError
from .errors import Unsupported as Unsupported
from .inputs.holdings.library import read_portfolio as read_portfolio
from .inputs.matching.names import match_names as match_names
from .resources import SNAKEFILE as SNAKEFILE

__version__: str
