"""The weekly QF test, and each portfolio's right to provide aFRR after it (RAAEY decision E-21/2026, section 5)."""

from zygos.settings import Settings
from zygos.steps.contract import Outcome
from zygos.steps.weekly.week import Week
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models.baselines.standing import weekly_standing
from zygos_models.errors import InputError


def qf_standing(week: Week) -> Outcome:
    """The week's rows of the standing that follows from every day up to its Sunday."""
    if not week.current or week.last_day_run is None:
        raise InputError(f"no day in the week of {week.monday} has been run")
    daily = week.tables["qf_daily"]
    settings = Settings.parse(week.current[max(week.current)]["qf"].settings).qf
    weeks = weekly_standing(daily, week.tables["qf_test"], min(week.days[-1], week.last_day_run), settings)
    weeks = weeks[weeks["week"] == week.monday]
    modelled = weeks["entity"].isin(daily.loc[daily["basis"] == MODELLED, "entity"])
    return Outcome(
        {"qf_weekly": weeks.assign(day=week.monday, basis=modelled.map({True: MODELLED, False: SUPPLIED}))},
        [f"{row.entity}: {row.warning}" for row in weeks.dropna(subset="warning").itertuples()],
    )
