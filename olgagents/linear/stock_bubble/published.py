"""The posteriors that the article's supplement prints. Volatilities are fractions here."""

from typing import NamedTuple


class Published(NamedTuple):
    """A parameter's posterior mode, mean and 90% interval."""

    mode: float
    mean: float
    p05: float
    p95: float


# The baseline, re-estimated by the authors with a prior mean of 1% for every volatility.
TABLE_S3 = {
    "habit": Published(0.54, 0.54, 0.49, 0.61),
    "adjustment_cost": Published(0.03, 0.03, 0.01, 0.06),
    "utilisation_cost": Published(11.44, 11.92, 8.33, 15.49),
    "pledgeable_share": Published(0.29, 0.30, 0.22, 0.36),
    "investor_elasticity": Published(2.57, 2.60, 2.12, 3.19),
    "nfci_on_bubble": Published(0.05, 0.04, 0.01, 0.07),
    "nfci_on_collateral": Published(4.73, 4.82, 2.54, 7.08),
    "nfci_on_capital_price": Published(0.42, 0.32, 0.00, 0.56),
    "tfp_growth_persistence": Published(0.96, 0.97, 0.94, 0.99),
    "tfp_persistence": Published(0.97, 0.96, 0.95, 0.98),
    "investment_technology_persistence": Published(0.36, 0.34, 0.22, 0.46),
    "sentiment_persistence": Published(0.93, 0.92, 0.90, 0.95),
    "labour_supply_persistence": Published(0.99, 0.98, 0.96, 0.99),
    "collateral_persistence": Published(0.88, 0.87, 0.81, 0.94),
    "tfp_growth_volatility": Published(0.0023, 0.0023, 0.0018, 0.0029),
    "tfp_volatility": Published(0.0103, 0.0104, 0.0093, 0.0116),
    "investment_technology_volatility": Published(0.0059, 0.0060, 0.0054, 0.0067),
    "sentiment_volatility": Published(0.1785, 0.1946, 0.1165, 0.2638),
    "labour_supply_volatility": Published(0.0081, 0.0082, 0.0072, 0.0093),
    "collateral_volatility": Published(0.0077, 0.0084, 0.0042, 0.0121),
}

# The extended model.
TABLE_S2 = {
    "habit": Published(0.57, 0.56, 0.50, 0.63),
    "adjustment_cost": Published(0.03, 0.04, 0.01, 0.06),
    "utilisation_cost": Published(15.66, 15.57, 11.64, 19.43),
    "pledgeable_share": Published(0.25, 0.25, 0.21, 0.29),
    "investor_elasticity": Published(2.64, 2.74, 2.34, 3.15),
    "nfci_on_bubble": Published(0.08, 0.07, 0.01, 0.13),
    "nfci_on_collateral": Published(5.26, 6.13, 3.72, 8.50),
    "nfci_on_capital_price": Published(0.67, 0.62, 0.00, 1.10),
    "sentiment_on_collateral": Published(6.16, 6.68, 3.45, 9.72),
    "sentiment_on_tfp": Published(13.48, 14.75, 9.06, 19.96),
    "sentiment_on_tfp_growth": Published(8.20, 8.84, 4.99, 12.20),
    "sentiment_on_investment_technology": Published(5.36, 5.58, 3.29, 7.97),
    "sentiment_on_labour_supply": Published(3.89, 3.98, 2.23, 5.56),
    "survey_on_sentiment": Published(0.25, 0.25, 0.19, 0.30),
    "survey_on_growth": Published(2.91, 2.65, 0.62, 4.52),
    "survey_on_growth_lag1": Published(3.79, 3.63, 1.69, 5.36),
    "survey_on_growth_lag2": Published(1.66, 2.19, 0.58, 3.81),
    "survey_on_growth_lag3": Published(0.38, 0.93, 0.08, 1.83),
    "tfp_growth_persistence": Published(0.68, 0.67, 0.52, 0.80),
    "tfp_persistence": Published(0.81, 0.80, 0.73, 0.87),
    "investment_technology_persistence": Published(0.40, 0.38, 0.26, 0.51),
    "sentiment_persistence": Published(0.96, 0.95, 0.94, 0.96),
    "labour_supply_persistence": Published(0.96, 0.96, 0.95, 0.97),
    "collateral_persistence": Published(0.97, 0.96, 0.95, 0.98),
    "tfp_growth_volatility": Published(0.0074, 0.0075, 0.0059, 0.0091),
    "tfp_volatility": Published(0.0066, 0.0067, 0.0056, 0.0077),
    "investment_technology_volatility": Published(0.0059, 0.0060, 0.0053, 0.0067),
    "sentiment_volatility": Published(0.1370, 0.1380, 0.1028, 0.1705),
    "labour_supply_volatility": Published(0.0080, 0.0081, 0.0071, 0.0090),
    "collateral_volatility": Published(0.0076, 0.0070, 0.0039, 0.0097),
    "survey_error_volatility": Published(0.0863, 0.0876, 0.0787, 0.0971),
}
