from .checks import check_equilibrium as check_equilibrium
from .checks import equilibrium_report as equilibrium_report
from .strategies import parameters as parameters
from .strategies import runs as runs
from .strategies import shock_histories as shock_histories
