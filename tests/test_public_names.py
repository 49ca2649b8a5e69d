"""Names load late, so only using one shows that it is there."""

import pytest

import olgagents

# Add to these, and never take away.
PROMISED = """
    BubbleEconomy BubbleOutgrewError ConvergenceError EquilibriumError Household
    IndeterminacyError InputError InsolvencyError MarketClearingError ModelWarning
    NoStableSolutionError NoSteadyStateError OlgagentsError Parameters Run Scenario StorageError
    __version__ accuracy bubble_episodes bubble_ledger burst_losses by_age calibrate
    cohort_gains compare_moments estimate existence_map expected_path gini inspect_household
    load_estimate load_run load_scenario load_sweep lorenz_curve plots population_moments
    read_data reform resume simulate steady_state sweep variance_decomposition welfare
    ChoiceError testing infer_history to_latex Government FiscalError event_study forecast
    load_forecast
"""
FIGURES = """
    accuracy aggregates burst distributions episodes estimate existence_map expectations figures
    impulse_response label ledger legend life panels profiles reform shade sweep welfare
    crash_risk government booms_and_crashes event_study forecast
"""
CHECKS = "check_equilibrium equilibrium_report parameters runs shock_histories"


@pytest.mark.parametrize(
    ("package", "names"),
    [(olgagents, PROMISED), (olgagents.plots, FIGURES), (olgagents.testing, CHECKS)],
    ids=["olgagents", "plots", "testing"],
)
def test_every_public_name_is_promised_and_loads(package, names):
    assert set(package.__all__) == set(names.split())
    for name in package.__all__:
        assert getattr(package, name) is not None
