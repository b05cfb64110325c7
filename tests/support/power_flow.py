"""pandapower's Newton-Raphson AC power flow, on a MATPOWER file's own matrices.

pandapower's element tables do not work with pandas 3, so its admittance matrix and its solver are called directly.
"""

from collections import defaultdict

import numpy as np
from pandapower.pypower import idx_brch, idx_bus
from pandapower.pypower.makeYbus import makeYbus
from pandapower.pypower.newtonpf import newtonpf

from zygos.settings.files import FileOptions
from zygos.sources.research.matlab import CaseFile
from zygos.sources.text.document import Document

_OPTIONS = defaultdict(bool, tolerance_mva=1e-8, max_iteration=30, algorithm="nr", permc_spec=None)


class PowerFlow:
    def __init__(self, path):
        case = CaseFile(Document.open(path, FileOptions()))
        bus, branch, gen = (case.matrix(name).values for name in ("bus", "branch", "gen"))
        self.base_mva, self.names = case.matrix("baseMVA").values.item(), [f"{n:g}" for n in bus[:, 0]]
        self.load_mva, self.root, self.root_pu = bus[:, 2] + 1j * bus[:, 3], int(np.argmax(bus[:, 1] == 3)), gen[0, 5]
        self.bus = np.pad(bus[:, :13], [(0, 0), (0, idx_bus.bus_cols - 13)])
        self.branch = np.pad(branch[:, :11], [(0, 0), (0, idx_brch.branch_cols - 11)])
        self.branch[:, :2] = [[self.names.index(f"{n:g}") for n in ends] for ends in branch[:, :2]]
        self.admittance, self.from_admittance, self.to_admittance = makeYbus(self.base_mva, self.bus, self.branch)

    def voltages(self, injection_mva):
        """Complex, in pu, at these net injections by bus."""
        facts = {name: np.zeros((0, 40)) for name in ("gen", "bus_dc", "branch_dc", "tcsc", "svc", "ssc", "vsc")}
        case = {"baseMVA": self.base_mva, "bus": self.bus, "branch": self.branch, "internal": {}, **facts}
        others, flat = np.delete(np.arange(len(self.bus)), self.root), np.full(len(self.bus), self.root_pu + 0j)
        voltages, converged, *_ = newtonpf(
            self.admittance.tocsr(), injection_mva / self.base_mva, flat, np.array([self.root]), others[:0], others, case, _OPTIONS
        )  # fmt: skip
        assert converged
        return voltages

    def import_mw(self, injection_mva):
        """What the substation must supply."""
        voltages = self.voltages(injection_mva)
        supplied_mw = self.base_mva * (voltages * np.conj(self.admittance @ voltages))[self.root].real
        return supplied_mw - injection_mva[self.root].real

    def line_mva(self, injection_mva):
        """By branch: the larger of its two ends."""
        voltages, ends = self.voltages(injection_mva), self.branch[:, :2].astype(int).T
        admittances = self.from_admittance, self.to_admittance
        return self.base_mva * np.max(
            [np.abs(voltages[at] * (y @ voltages)) for at, y in zip(ends, admittances, strict=True)], axis=0
        )

    def slope(self, function, injection_mva, bus, step_mw=1e-4):
        """Of a function of the injections, by the load at one bus."""
        step = step_mw * (np.array(self.names) == bus)
        return (function(injection_mva - step) - function(injection_mva + step)) / (2 * step_mw)
