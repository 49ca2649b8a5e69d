"""Named calibrations of the life-cycle economy."""

from olgagents.core.model import Preset

PRESETS = {
    "baseline": Preset("Larin's calibration with fixed hours."),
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
