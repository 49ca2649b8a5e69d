"""Named calibrations of the life-cycle economy."""

from olgagents.core.model import Preset

# What analysis/calibrate_us.py sets beforehand, for `us` and `us-lifecycle`.
_US = {"risk_aversion": 2, "capital_share": 0.3, "depreciation": 0.05, "optimism_persistence": 0.98}
_LIVES = {
    "working_years": 44,
    "retired_years": 36,
    "earnings": "us",
    "survival": "us",
    "pension_tax": 0.124,
}
# A period is a generation, of about 30 years. With σ = 1 the two kinds are alike. The round numbers
# are chosen so that households save too much: R = 0.9, against growth of G = 1.35.
_TWO_PERIODS = {
    "working_years": 1,
    "retired_years": 1,
    "population_growth": 0.35,
    "technology_growth": 0,
    "discount_factor": 1,
    "risk_aversion": 1,
    "capital_share": 0.25,
    "depreciation": 1,
    "tfp_persistence": 0,
    "investment_efficiency": 1,
    "optimism_persistence": 1,
    "bubble_creation": 0,
}

PRESETS = {
    "baseline": Preset("Larin's calibration with fixed hours.", title="Larin's calibration"),
    "us": Preset(
        "Nearer to US data: capital 3 times output, consumption 65%, savers earn −1%.",
        {
            **_US,
            # These four meet the targets of analysis/calibrate_us.py.
            "discount_factor": 0.998022,
            "investment_efficiency": 0.942857,
            "productive_share": 0.200136,
            "bubble_creation": 0.0808204,
        },
        title="the US calibration",
    ),
    "us-lifecycle": Preset(
        "The ratios of us, with US earnings and mortality to 100, and a pension tax of 12.4%.",
        {
            **_US,
            **_LIVES,
            # These four meet the same targets.
            "discount_factor": 1.049947,
            "investment_efficiency": 0.942857,
            "productive_share": 0.118378,
            "bubble_creation": 0.134681,
        },
        title="the US calibration with real lives",
    ),
    "us-credit": Preset(
        "US lives and a government, with a bubble that is half on credit: a crash is a recession.",
        {
            **_LIVES,
            "risk_aversion": 1,
            "capital_share": 0.33,
            "depreciation": 0.05,
            "investment_efficiency": 1,
            "public_spending": 0.18,
            "public_debt": 0.6,
            "capital_tax": 0.25,
            "balanced_by": "labour_tax",
            # These are chosen, and not estimated.
            "bubble_on_credit": 0.5,
            "foreign_lending": 0.15,
            "optimism_persistence": 0.8,
            "pessimism_persistence": 0.2,
            "crash_size": 0.5,
            "bubble_ceiling": 1.5,
            "tfp_volatility": 0.02,
            # These four meet its targets in analysis/calibrate_credit.py.
            "discount_factor": 1.016043,
            "productive_share": 0.072833,
            "capital_productivity": 0.440781,
            "bubble_creation": 0.242172,
        },
        title="the US calibration with credit",
    ),
    "no-bubble": Preset(
        "The baseline without bubbles.",
        {"bubble_creation": 0},
        title="Larin's calibration without bubbles",
    ),
    "elastic": Preset(
        "Elastic hours, and no borrowing.",
        {"leisure_weight": 2, "allow_borrowing": False},
        title="Larin's calibration with elastic hours",
    ),
    "larin2016": Preset(
        "The paper's Table 4: fixed hours and equal holdings.",
        {"holdings": "equal", "allow_negative_hours": True},
        title="the economy of Larin's Table 4",
    ),
    "larin2016-elastic": Preset(
        "The paper's Table 5: elastic hours that may be negative. It can go bankrupt.",
        {"holdings": "equal", "allow_negative_hours": True, "leisure_weight": 2},
        title="the economy of Larin's Table 5",
    ),
    "diamond": Preset(
        "Diamond (1965): the young work and save, the old consume. They save too much.",
        {**_TWO_PERIODS, "tfp_volatility": 0.05},
        title="Diamond's economy",
        periods=30,
    ),
    "tirole": Preset(
        "Tirole (1985): Diamond's economy with no shocks and a pure bubble, which fades.",
        {**_TWO_PERIODS, "tfp_volatility": 0, "initial_bubble": 0.08},
        title="Tirole's economy",
        periods=30,
    ),
}
