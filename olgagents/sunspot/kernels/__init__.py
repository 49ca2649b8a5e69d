"""The simulation loops.

Each takes its constants and a `state` that it updates, then `shocks`, `out`, `first` and `last`.
It fills rows `first` to `last` − 1 of `out`, and returns the number of finished periods and a
status. A row of `shocks` is (boom, Home's TFP sign, Foreign's TFP sign). A period is finished
only when both the bust and the boom that may follow it exist, because its Euler equation rests
on both.
"""

OK = 0
NO_BUST = 1  # the no-bubble rule, plus Δ, asks for more than there is
NO_BOOM = 2  # no feasible boom makes the Euler equation hold
UNSOLVED = 3  # Newton's method found no boom
IMPRECISE = 4  # floating-point numbers no longer resolve the bubble
