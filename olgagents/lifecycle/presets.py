"""Named calibrations of the life-cycle economy."""

from olgagents.core.model import Preset

PRESETS = {
    "baseline": Preset("Larin's calibration with fixed hours."),
    "us": Preset(
        "Nearer to US data: capital of three times output, and a saver's return near zero.",
        {
            "risk_aversion": 2,
            "discount_factor": 1,
            "capital_share": 0.3,
            "depreciation": 0.05,
            "investment_efficiency": 0.94,
            "productive_share": 0.2,
            "bubble_creation": 0.05,
            "optimism_persistence": 0.98,
        },
    ),
    "no-bubble": Preset("The baseline without bubbles.", {"bubble_creation": 0}),
    "elastic": Preset(
        "Elastic hours, and no borrowing.", {"leisure_weight": 2, "allow_borrowing": False}
    ),
    "larin2016": Preset(
        "The paper's Table 4: fixed hours and equal holdings.",
        {"holdings": "equal", "allow_negative_hours": True},
    ),
    "larin2016-elastic": Preset(
        "The paper's Table 5: elastic hours that may be negative. It can go bankrupt.",
        {"holdings": "equal", "allow_negative_hours": True, "leisure_weight": 2},
    ),
}
