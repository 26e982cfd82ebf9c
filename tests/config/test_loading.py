import pytest

from tailloss.config.case_names import label, slug
from tailloss.config.cases import Case
from tailloss.config.loading import default_config, load_config, read_layer
from tailloss.errors import InputError
from tests.files import write


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "bootstrap: {replicats: 5}",
            "bootstrap.replicats is not a setting. Did you mean replicates",
        ),
        ("cases: {dependence: {x: {mu: 5}}}", "cases.dependence.x.mu is not a setting"),
        ("lgd: {grid: {junior: 80}}", "lgd.grid.junior.*80"),
        ("alpha: 99.9", "alpha"),
        ("seed: 1\nseed: 2", "line 2.*set twice"),
        ("seed: [", "not valid YAML"),
        ("cases: {dependence: {x: {state_lgd: {global_sensitivity: 1}}}}", "needs global_share"),
    ],
)
def test_a_bad_config_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_config(read_layer(write(tmp_path / "config.yaml", text)))


def test_layers_merge_and_null_drops_a_case():
    config = load_config(
        {"simulation": {"scenarios": "1e6"}, "lgd": None},
        {"cases": {"dependence": {"t_3": None, "new": {"nu": "4"}}}},
    )
    assert (config.simulation.scenarios, config.lgd) == (1_000_000, default_config().lgd)
    assert "t_3" not in config.cases.dependence
    assert list(config.cases.dependence.values())[-1] == Case(nu=4)


def test_cases_that_compute_the_same_share_a_name():
    assert slug(Case(global_share=1, label="x", group="B")) == slug(Case())
    assert slug(Case(pd_scale={"A/b": 2})) != slug(Case(pd_scale={"a b": 2}))
    assert label(Case(nu=4, pd_scale={"Energy": 2})) == "t-copula, ν = 4, Energy PD × 2"


@pytest.mark.parametrize("section", ["contributions", "bootstrap"])
def test_a_past_year_has_no_var_to_split_or_resample(section):
    cases = {"dependence": {"again": {"year": 2009}}}
    with pytest.raises(InputError, match="the case again is a past year"):
        load_config({"cases": cases, section: {"cases": ["again"]}})


def test_a_stored_config_may_name_the_stresses_that_were_once_the_defaults():
    named = {"downgrade": {"where": {"sector": "Energy"}}, "year_2009": None}
    stresses = load_config({"book": {"stresses": named}}).book.stresses
    assert list(stresses) == ["downgrade", "year_2008", "march_2020", "year_2022"]
    assert stresses["downgrade"].notches == 1
