"""The PI controller, which turns the area control error into the aFRR that is needed. Upward is positive."""

from zygos_models.afrr.settings import CYCLE_S, AfrrSettings


def area_control_error(tie_deviation_mw: float, frequency_deviation_hz: float, mode: str, k_mw_per_hz: float) -> float:
    """ACE = ΣΔP + K·Δf, positive when the area is long. ΔP is the export over the AC ties beyond the schedule."""
    return (0.0 if mode == "frequency" else tie_deviation_mw) + k_mw_per_hz * frequency_deviation_hz


class Controller:
    """Section 2.2: need = -gain * ACE - the integral of ACE / `integral_s`, as far as the entities can follow."""

    def __init__(self, settings: AfrrSettings) -> None:
        self._gain, self._share = settings.gain, CYCLE_S / settings.integral_s
        self._integral_mw = self.need_mw = 0.0

    def cycle(self, ace_mw: float, mode: str, manual_mw: float, low_mw: float, high_mw: float) -> float:
        """The need after one more cycle. `low_mw` and `high_mw` are what the entities can be set to at present."""
        proportional_mw = -self._gain * ace_mw
        if mode in ("off", "manual"):
            wanted_mw = manual_mw if mode == "manual" else self.need_mw
            self.need_mw = min(max(wanted_mw, low_mw), high_mw)
            # The integral follows, so that going back to normal makes no jump.
            self._integral_mw = self.need_mw - proportional_mw
            return self.need_mw
        integral_mw = self._integral_mw - self._share * ace_mw
        # Anti-windup: the integral goes no further than the entities can.
        if ace_mw < 0:
            integral_mw = min(integral_mw, max(self._integral_mw, high_mw - proportional_mw))
        else:
            integral_mw = max(integral_mw, min(self._integral_mw, low_mw - proportional_mw))
        self._integral_mw = min(max(integral_mw, low_mw - max(proportional_mw, 0)), high_mw - min(proportional_mw, 0))
        self.need_mw = min(max(proportional_mw + self._integral_mw, low_mw), high_mw)
        return self.need_mw
