"""Plots of hazard and loss."""

from typing import TYPE_CHECKING

import numpy as np

from calibeta.kinds.risk.damage_plots import clipped, legend_columns
from calibeta.kinds.risk.tables import sources
from calibeta.report.blocks import Plot
from calibeta.report.language import tr
from seismic.risk.hazard import HazardCurve
from seismic.risk.vulnerability import Vulnerability
from seismic.units import GRAVITY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from calibeta.kinds.risk.result import RiskResult

_LEAST_RATE = 1e-6
_SOURCES_DRAWN = 6


def risk_plot(result: "RiskResult", hazard: HazardCurve) -> Plot:
    curves = {name: found.annual_loss for name, found in result.alternatives.items() if found.annual_loss}

    def draw(figure: "Figure") -> None:
        left, *right = figure.subplots(1, 1 + bool(curves), squeeze=False)[0]
        x = hazard.intensities if hazard.exponent is None else result.intensities[[0, -1]]
        left.loglog(x / GRAVITY, hazard.rate(x), color="black", marker="." if hazard.exponent is None else "")
        left.set(xlabel=f"{result.measure} (g)", ylabel=tr("Rate of exceedance (1/year)"))
        left.minorticks_off()
        for axes in right:
            for k, (name, yearly) in enumerate(curves.items()):
                shown = yearly.rates >= min(_LEAST_RATE, yearly.rates.max(initial=0) / 100)
                axes.step(yearly.losses[shown], yearly.rates[shown], color=f"C{k}", label=clipped(name))
            if any(len(yearly.losses) for yearly in curves.values()):
                axes.set(xscale="log", yscale="log")
                axes.xaxis.set_major_formatter("{x:.10g}")
                axes.locator_params(axis="x", numticks=4)
            axes.set(
                xlabel=tr("Loss ({money})", money=result.currency), ylabel=tr("Rate of exceedance (1/year)")
            )
            axes.minorticks_off()
            if result.study.alternatives:
                figure.legend(loc="outside lower center", ncols=legend_columns(result.alternatives))

    caption = tr("The hazard curve and the loss exceedance curve.") if curves else tr("The hazard curve.")
    return Plot(caption, draw)


def loss_plot(result: "RiskResult") -> Plot:
    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        chances = np.linspace(0, 0.995, 200)
        for k, (name, found) in enumerate(result.alternatives.items()):
            if (curve := found.vulnerability) and (loss := found.scenario_loss):
                left.plot(curve.intensities / GRAVITY, curve.mean, color=f"C{k}", label=clipped(name))
                right.plot(loss.quantile(chances), chances, color=f"C{k}")
        left.axvline(result.scenario / GRAVITY, color="0.5", linestyle=":", linewidth=1)
        left.set(xlabel=f"{result.measure} (g)", ylabel=tr("Mean loss over replacement cost (–)"))
        right.set(xlabel=tr("Loss ({money})", money=result.currency), ylabel=tr("Cumulative probability (–)"))
        right.locator_params(axis="x", nbins=4)
        right.xaxis.set_major_formatter("{x:.10g}")
        if result.study.alternatives:
            figure.legend(loc="outside lower center", ncols=legend_columns(result.alternatives))

    return Plot(
        tr(
            "Mean vulnerability, and the distribution of loss at {level:.3g} g.",
            level=result.scenario / GRAVITY,
        ),
        draw,
    )


def vulnerability_plot(result: "RiskResult", curve: Vulnerability) -> Plot:
    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        x = curve.intensities / GRAVITY
        left.plot(x, curve.mean, color="black", label=tr("Mean loss"))
        left.plot(x, curve.median, color="black", linestyle="--", label=tr("Median loss"))
        for k, (percent, ratios) in enumerate(curve.percentiles.items()):
            left.plot(
                x, ratios, color=f"C{k}", linewidth=1, label=tr("Percentile {percent:g}", percent=percent)
            )
        left.set(xlabel=f"{result.measure} (g)", ylabel=tr("Loss over replacement cost (–)"))
        figure.legend(*left.get_legend_handles_labels(), loc="outside lower left", ncols=2)
        names = [clipped(name) for name, _ in sources(curve.parts[0])]
        amounts = np.array([[amount for _, amount in sources(parts)] for parts in curve.parts]).T
        order = [k for k in np.argsort(-amounts.sum(axis=1), kind="stable") if amounts[k].any()]
        layers, labels = (
            [amounts[k] for k in order[:_SOURCES_DRAWN]],
            [names[k] for k in order[:_SOURCES_DRAWN]],
        )
        if rest := order[_SOURCES_DRAWN:]:
            layers, labels = [*layers, amounts[rest].sum(axis=0)], [*labels, tr("Other sources")]
        if layers:
            right.stackplot(x, np.array(layers) / curve.consequences.replacement_cost, labels=labels)
            columns = max(1, legend_columns(labels) // 2)
            figure.legend(*right.get_legend_handles_labels(), loc="outside lower right", ncols=columns)
        right.set(xlabel=f"{result.measure} (g)", ylabel=tr("Mean loss over replacement cost (–)"))

    return Plot(tr("The vulnerability function, and what each source adds to its mean."), draw, 3.2)
