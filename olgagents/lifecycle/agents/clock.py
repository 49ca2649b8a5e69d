"""Keep Mesa's clock on our period, across Mesa's versions."""

import mesa


def set_clock(model: mesa.Model, period: int) -> None:
    """Make `period` the number of steps taken, and make sure that the next step will run.

    From Mesa 3.5 a step is a recurring event, which is not scheduled again once it has raised.
    """
    model.steps = period
    if hasattr(model, "time"):
        model.time = float(period)
    if hasattr(model, "_default_schedule"):
        from mesa.time import Priority, Schedule

        old = model._default_schedule
        (old.cancel if hasattr(old, "cancel") else old.stop)()  # it was renamed in Mesa 3.5.4
        yearly = Schedule(interval=1.0, start=period + 1.0)
        model._default_schedule = model.schedule_recurring(model._do_step, yearly, Priority.HIGH)
