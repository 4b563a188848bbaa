"""What a motions study gives: the records, and how they compare with their target."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from calibeta.kinds.motions.study import MotionsStudy
from calibeta.report.blocks import Plot, ResultTable, Section
from calibeta.report.language import tr
from calibeta.results import Result
from designs.model import Array
from seismic.motions.measures import RecordMeasures, displacement, velocity
from seismic.motions.record import Record
from seismic.motions.suite_files import suite_files
from seismic.units import GRAVITY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from seismic.motions.compatible import CompatibleProcess

RECORDS_FOLDER = "records"
_MOST_DRAWN = 50
_MEASURES = ("pga_g", "pgv", "pgd", "arias_intensity", "significant_duration")


@dataclass(frozen=True, kw_only=True)
class MotionsResult(Result):
    """`spectra` (g) has shape (records, periods). `process` is that of a spectrum-compatible suite."""

    study: MotionsStudy
    records: tuple[Record, ...]
    measures: tuple[RecordMeasures, ...]
    periods: Array
    damping: float
    spectra: Array
    process: "CompatibleProcess | None"

    def _target(self) -> Array | None:
        return self.process.spectrum(self.periods) if self.process else None

    def _mean_pga(self) -> float:
        return float(np.mean([measures.pga_g for measures in self.measures]))

    def _deviations(self) -> dict[str, float]:
        """The largest relative departures of the mean spectrum from its target."""
        if self.process is None:
            return {}
        own = np.abs(self.spectra.mean(axis=0) / self.process.spectrum(self.periods) - 1).max()
        return {"suite_deviation": float(own), "process_deviation": self.process.match.deviation}

    def data(self) -> dict[str, Any]:
        return {
            "records": [
                {"name": record.name, "points": record.points, "dt": record.dt}
                | {key: getattr(measures, key) for key in _MEASURES}
                for record, measures in zip(self.records, self.measures, strict=True)
            ],
            "periods": self.periods,
            "damping": self.damping,
            "mean_psa_g": self.spectra.mean(axis=0),
            "target_psa_g": self._target(),
            **self._deviations(),
        }

    def tables(self) -> dict[str, ResultTable]:
        measures = [tr("PGA (g)"), tr("PGV (m/s)"), tr("PGD (m)"), tr("Arias intensity (m/s)"), "D5-95 (s)"]
        rows = [
            [number, record.name, *(getattr(found, key) for key in _MEASURES)]
            for number, (record, found) in enumerate(zip(self.records, self.measures, strict=True), 1)
        ]
        columns = {
            tr("Period (s)"): self.periods,
            tr("Mean (g)"): self.spectra.mean(axis=0),
            tr("Standard deviation (g)"): self.spectra.std(axis=0),
        }
        if (target := self._target()) is not None:
            columns[tr("Target (g)")] = target
        tables = {
            "measures": ResultTable(
                tr("Records"), [tr("Number"), tr("Record"), *measures], rows, ["", "", *[".3g"] * 5]
            ),
            "spectrum": ResultTable(
                tr("Mean spectrum"), list(columns), np.transpose(list(columns.values())).tolist()
            ),
        }
        if self.process:
            pairs = np.column_stack([self.process.frequencies, self.process.density]).tolist()
            names = [tr("Frequency (Hz)"), tr("One-sided density ((m/s²)²/Hz)")]
            tables["density"] = ResultTable(tr("Fitted power spectral density"), names, pairs)
        return tables

    def files(self) -> dict[str, bytes]:
        files = {} if self.study.export == "none" else suite_files(self.records, self.study.export)
        return {f"{RECORDS_FOLDER}/{name}": content for name, content in files.items()}

    def summary(self) -> list[ResultTable]:
        rows = [[tr("Records"), len(self.records)], [tr("Mean PGA (g)"), round(self._mean_pga(), 3)]]
        if self.process:
            own, fresh = (round(100 * deviation, 1) for deviation in self._deviations().values())
            if self.process.spectrum.period_range[0] == 0:
                rows.append([tr("Target at period zero (g)"), float(self.process.spectrum(0))])
            rows.append([tr("Largest departure of the suite's mean from the target (%)"), own])
            rows.append([tr("The same for 1,000 fresh records from the fitted density (%)"), fresh])
        return [ResultTable(tr("The suite"), [tr("Quantity"), tr("Value")], rows)]

    def sections(self) -> list[Section]:
        spectra = tr("Response spectra at {damping:g}% damping.", damping=100 * self.damping)
        history = tr("The first record, {name}.", name=self.records[0].name)
        return [
            Section(tr("Spectra"), [*self.summary(), Plot(spectra, self._draw_spectra, 3.4)]),
            Section(tr("Records"), [Plot(history, self._draw_history, 3.8), self.tables()["measures"]]),
        ]

    def headline(self) -> dict[str, float]:
        return {"mean PGA (g)": self._mean_pga(), **self._deviations()}

    def _draw_spectra(self, figure: "Figure") -> None:
        axes = figure.subplots()
        lines = axes.plot(self.periods, self.spectra[:_MOST_DRAWN].T, color="0.78", linewidth=0.6)
        lines[0].set_label(tr("Records"))
        axes.plot(self.periods, self.spectra.mean(axis=0), color="C0", linewidth=2, label=tr("Mean"))
        if (target := self._target()) is not None:
            axes.plot(self.periods, target, color="C1", linestyle="--", label=tr("Target"))
        axes.set(xscale="log", xlabel=tr("Period (s)"), ylabel=tr("Pseudo-acceleration (g)"), ylim=0)
        axes.legend()

    def _draw_history(self, figure: "Figure") -> None:
        record = self.records[0]
        series = {
            tr("Acceleration (g)"): record.acceleration / GRAVITY,
            tr("Velocity (m/s)"): velocity(record),
            tr("Displacement (m)"): displacement(record),
        }
        for axes, (label, values) in zip(figure.subplots(3, sharex=True), series.items(), strict=True):
            axes.plot(record.time, values, linewidth=0.6)
            axes.set_ylabel(label)
        axes.set_xlabel(tr("Time (s)"))
        figure.align_ylabels()
