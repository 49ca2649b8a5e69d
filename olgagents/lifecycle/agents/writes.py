"""Notice when a user's code sets an attribute of a household that only the economy may set."""

from collections.abc import Container, Sequence
from operator import attrgetter

from olgagents.core.errors import InputError
from olgagents.core.text.ages import household_in_words
from olgagents.lifecycle.agents.household import ACCOUNTS, CREDIT_NAMES, Household, agent_id

_LOANS = {"_bubble_loan_in": "loan_in", "_bubble_loan": "loan"}  # as they are kept, and named
AMOUNTS = ("resources", "_saving", *(n for n in ACCOUNTS if n not in CREDIT_NAMES), *_LOANS)
GUARDED = ("kind", "age", "born", "unique_id", *AMOUNTS)
HOLDINGS = ("capital", "bubble", "_bubble_loan")
_read = attrgetter(*GUARDED)

_TO_GIVE = "To give or take wealth, change capital or bubble in step(), or between two years."
_INSTEAD = {
    "age": "The economy ages its households itself.",
    "consumption": "To set it, return it from choose_consumption.",
    "hours": "Hours are those that go with the advice.",
    **dict.fromkeys(("resources", "capital_in", "bubble_in", *HOLDINGS, *_LOANS), _TO_GIVE),
}


def _refusal(who: str, name: str, kind: str, age: int, by_government: bool = False) -> InputError:
    instead = _INSTEAD.get(name, "Keep your own numbers under other names.")
    if by_government:
        instead = "A government pays or charges a household by what its transfer() returns."
    return InputError(
        f"{who} changed {_LOANS.get(name, name)} of the {household_in_words(kind, age)}, which "
        f"only the economy may do. {instead}"
    )


def check_newborn(
    household: Household, who: str, kind: str, age: int, born: int, ages: int
) -> None:
    """Refuse a new household that is not as `Household.__init__` leaves it."""
    if not all(hasattr(household, name) for name in ("model", *GUARDED)):
        raise InputError(f"{who} must call super().__init__(model, kind, age, born).")
    number = agent_id(kind == "unproductive", born, ages)
    due = {"kind": kind, "age": age, "born": born, "unique_id": number}
    for name in GUARDED:
        if getattr(household, name) != due.get(name, 0):
            raise _refusal(who, name, kind, age)


class Snapshot:
    """The `GUARDED` attributes of some households at one moment.

    Comparing afterwards costs far less than a check at each of the economy's own writes.
    """

    def __init__(self, households: Sequence[Household]) -> None:
        self._rows = list(map(_read, households))

    def __deepcopy__(self, memo: object) -> "Snapshot":
        return self  # it never changes, so branches share it

    def enforce(
        self, households: Sequence[Household], who: str, free: Container[str] = (),
        by_government: bool = False,
    ) -> None:  # fmt: skip
        """Put back all that `who` has changed but for `free` attributes, and refuse the first."""
        if (rows := list(map(_read, households))) == self._rows:
            return
        refusals = []
        for household, before, now in zip(households, self._rows, rows, strict=True):
            if before == now:
                continue
            for name, old, new in zip(GUARDED, before, now, strict=True):
                if name not in free and old is not new and old != new:
                    setattr(household, name, old)
                    refusals.append(_refusal(who, name, before[0], before[1], by_government))
        if refusals:
            raise refusals[0]
