from olgagents import load_scenario
from olgagents.dashboard.form import first_entries
from olgagents.dashboard.session import Session


def opened(scenario="baseline", **edits):
    scenario = load_scenario(scenario)
    return Session(scenario, first_entries(scenario, {})).reset(edits)
