"""Slips of YAML that would otherwise change a number in silence."""

import pytest
import yaml

from tailloss import InputError
from tailloss.config.base import whole_number
from tailloss.config.loading import load_config


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exposure: {currency: EUR, rates: {GBP: 1,17}}", r"rates\.17 .*decimal comma"),
        ("cases: {sensitivity: {mine: {lgd: 0,45}}}", r"mine\.45 .*decimal comma"),
        ("cases: {dependence: {mine: {nu:5}}}", "nu:5 .*space after the colon"),
        ("cases: {dependence: {t5: null}}", "Did you mean t_5"),
        ("cases: {dependence: {mine: {pd_scale: {Energy: 1,5}}}}", "decimal comma"),
        ("exposure: {unrated: no}", "exposure.unrated: cannot be true or false"),
        ("exposure: {unrated: 2}", "exposure.unrated: must be a rating"),
        ("exposure: {rates: {USD: yes}}", "rates: cannot be true or false"),
        ("cases: {sensitivity: {mine: {lgd: on}}}", "lgd: cannot be true or false"),
        ("seed: true", "seed: cannot be true or false"),
        ("filters: {countries: [SE, NO]}", "put text in quotes"),
        ("simulation: {scenarios: 1e14}", "scenarios: is more than .* memory"),
    ],
)
def test_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_config(yaml.safe_load(text))


def test_a_null_drops_what_an_earlier_layer_made():
    made = {"cases": {"dependence": {"mine": {"nu": 4, "rho": None}}}, "overwrite": True}
    dropped = {"cases": {"dependence": {"mine": None, "t_5": None}}}
    assert "mine" in load_config(made).cases.dependence
    assert not {"mine", "t_5"} & set(load_config(made, dropped).cases.dependence)


def test_a_count_in_a_flag():
    assert whole_number("1e5", "--scenarios") == whole_number("100000", "--scenarios") == 100_000
    for text in ("1.5", "many", "0", "1e14", "1e999", "ten"):
        with pytest.raises(InputError, match=f"--scenarios {text}: "):
            whole_number(text, "--scenarios")
