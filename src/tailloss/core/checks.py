"""Checks of single arguments."""

from numbers import Real

from tailloss.errors import InputError


def is_real(value: object) -> bool:
    """Whether `value` is a number, which True and False are not."""
    return isinstance(value, Real) and not isinstance(value, bool)


def require(name: str, value: object, valid: bool, rule: str) -> None:
    """Refuse the `value` of the argument `name` unless it is `valid`, and state the `rule`."""
    if not valid:
        raise InputError(f"{name} must be {rule}, not {value}.")
