# The public interface. `__init__.py` imports each name from here on first use.

from .comparisons import accuracy as accuracy
from .comparisons import welfare as welfare
from .crashes import booms_and_crashes as booms_and_crashes
from .crashes import event_study as event_study
from .estimation import estimate as estimate
from .existence import existence_map as existence_map
from .fiscal import government as government
from .forecasts import forecast as forecast
from .households import distributions as distributions
from .households import episodes as episodes
from .households import ledger as ledger
from .households import life as life
from .lifecycle import aggregates as aggregates
from .lifecycle import burst as burst
from .lifecycle import crash_risk as crash_risk
from .lifecycle import expectations as expectations
from .lifecycle import profiles as profiles
from .reforms import reform as reform
from .series import figures as figures
from .series import impulse_response as impulse_response
from .style import label as label
from .style import legend as legend
from .style import panels as panels
from .style import shade as shade
from .sweeps import sweep as sweep
