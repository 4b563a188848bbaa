"""The tables of a risk study. Each begins with the alternative, so that one file holds them all."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from calibeta.kinds.risk.record import RETURN_PERIODS, demand_laws, exceedance_points, ln_a_in_g
from calibeta.report.blocks import ResultTable
from calibeta.report.language import tr
from designs.shares import share_interval
from seismic.risk.loss import LossParts
from seismic.units import GRAVITY

if TYPE_CHECKING:
    from calibeta.kinds.risk.result import RiskResult

Rows = list[Sequence[Any]]


def all_tables(result: "RiskResult") -> dict[str, ResultTable]:
    makers = (
        *(comparison, fragility, annual_rates, damage_states, demand_models, frequencies, scenario_loss),
        *(contributions, vulnerability, loss_by_return_period, loss_exceedance, fragility_curves, demands),
    )
    return {make.__name__: table for make in makers if (table := make(result)).rows}


def shown(result: "RiskResult", table: ResultTable, alternative: str | None = None) -> ResultTable:
    """For reading: the rows of one alternative or of all, less the columns that say nothing."""
    rows = [row for row in table.rows if alternative in (None, row[0])]
    first = 0 if alternative is None and result.study.alternatives else 1
    kept = [k for k in range(first, len(table.columns)) if not all(_blank(row[k]) for row in rows)]
    return ResultTable(
        table.title,
        [table.columns[k] for k in kept],
        [[row[k] for k in kept] for row in rows],
        [table.formats[k] for k in kept],
    )


def _blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, float) and np.isnan(cell))


def _table(title: str, columns: dict[str, str], rows: Rows) -> ResultTable:
    """`columns` gives each heading its format."""
    return ResultTable(title, [tr("Alternative"), *columns], rows, ["", *columns.values()])


def _state_columns() -> dict[str, str]:
    return {tr("Group"): "", tr("Damage state"): ""}


def comparison(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    invested = any(found.case.investment for found in result.alternatives.values())
    for name, found in result.alternatives.items():
        if (yearly := found.annual_loss) and found.case.loss and found.present_value is not None:
            share, outlay = yearly.expected / found.case.loss.replacement_cost, found.case.investment
            value = found.present_value
            totals = (outlay, value + outlay) if invested else (None, None)
            rows.append((name, yearly.expected, yearly.standard_error, 100 * share, value, *totals))
    money = result.currency
    columns = {
        tr("Expected annual loss ({money}/year)", money=money): "",
        tr("Standard error ({money}/year)", money=money): ".2g",
        tr("Of replacement cost (%/year)"): ".3g",
        tr("Present value ({money})", money=money): "",
        tr("Investment ({money})", money=money): "",
        tr("Both ({money})", money=money): "",
    }
    return _table(tr("Expected annual loss"), columns, rows)


def fragility(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    for name, found in result.alternatives.items():
        for group, curves in found.fragilities.items():
            errors = np.nan if curves.covariances is None else np.sqrt(curves.covariances[:, 0, 0])
            reach = np.exp(np.minimum(ndtri(0.5 + result.study.confidence / 2) * errors, 50))
            medians, outside = curves.medians / GRAVITY, (found.covers(curves.medians) == 0).tolist()
            each = zip(
                curves.states,
                medians,
                medians / reach,
                medians * reach,
                curves.dispersions,
                outside,
                strict=True,
            )
            rows += [(name, group, *row) for row in each]
    columns = {tr("Median (g)"): ".3f", tr("Lower limit (g)"): ".3f", tr("Upper limit (g)"): ".3f"}
    columns |= {tr("Dispersion (–)"): ".3f", tr("Median extrapolated"): ""}
    return _table(tr("Fragility against {measure}", measure=result.measure), _state_columns() | columns, rows)


def annual_rates(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    for name, found in result.alternatives.items():
        for group, risk in found.annual_rates.items():
            chances, outside = risk.probability(result.study.years), 100 * found.extrapolated_shares[group]
            for state, rate, *rest in zip(
                risk.states, risk.rates, risk.state_rates, chances, outside, strict=True
            ):
                rows.append((name, group, state, rate, *rest))
    columns = {
        tr("This or worse (1/year)"): ".3g",
        tr("This state (1/year)"): ".3g",
        tr("This or worse in {years:g} years (–)", years=result.study.years): ".3g",
        tr("Extrapolated (%)"): ".0f",
    }
    return _table(tr("Annual rates of damage"), _state_columns() | columns, rows)


def damage_states(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    for name, found in result.alternatives.items():
        for group, curves in found.fragilities.items():
            reached, shares = curves.at_least(result.scenario), curves.state_probabilities(result.scenario)
            each = zip((tr("No damage"), *curves.states), shares, (1.0, *reached), strict=True)
            rows += [(name, group, *row) for row in each]
    columns = {tr("This state (–)"): ".3g", tr("This or worse (–)"): ".3g"}
    title = tr("Probabilities of damage at {level:.3g} g", level=result.scenario / GRAVITY)
    return _table(title, _state_columns() | columns, rows)


def demand_models(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    for name, found in result.alternatives.items():
        data = found.demands
        counts = (None, None) if data is None else (len(data.intensities), int(data.collapsed.sum()))
        for demand, law in demand_laws(found).items():
            rows.append((name, demand, ln_a_in_g(law), law.b, law.dispersion, law.r_squared, *counts))
    columns = {
        tr("Demand"): "",
        "ln a (–)": ".3f",
        "b (–)": ".3f",
        tr("Dispersion (–)"): ".3f",
        "R² (–)": ".3f",
    }
    title = tr("Median demand = a · ({measure} in g)^b", measure=result.measure)
    return _table(title, columns | {tr("Analyses"): "", tr("Collapses"): ""}, rows)


def frequencies(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    for name, found in result.alternatives.items():
        for group, seen in found.evidence.frequencies.items():
            levels, analyses = seen.intensities / GRAVITY, seen.analyses.astype(int)
            for state, failures in zip(
                found.fragilities[group].states, seen.failures.T.astype(int), strict=False
            ):
                limits = share_interval(failures, analyses, confidence=result.study.confidence)
                each = zip(levels, analyses, failures, failures / analyses, *limits, strict=True)
                rows += [(name, group, state, *row) for row in each]
    columns = {f"{result.measure} (g)": ".3g", tr("Analyses"): "", tr("Exceedances"): ""}
    columns |= {tr("Frequency (–)"): ".3f", tr("Lower limit (–)"): ".3f", tr("Upper limit (–)"): ".3f"}
    return _table(tr("Responses above the median capacity, by stripe"), _state_columns() | columns, rows)


def scenario_loss(result: "RiskResult") -> ResultTable:
    rows: Rows = [
        (
            name,
            loss.mean,
            loss.standard_error,
            *loss.quantile([0.5, 0.9]),
            loss.mean_days,
            loss.replacement_share,
        )
        for name, found in result.alternatives.items()
        if (loss := found.scenario_loss)
    ]
    columns = {
        tr("Mean loss ({money})", money=result.currency): "",
        tr("Standard error ({money})", money=result.currency): "",
        tr("Median loss ({money})", money=result.currency): "",
        tr("90th percentile ({money})", money=result.currency): "",
        tr("Mean downtime (days)"): ".1f",
        tr("Replaced (–)"): ".3f",
    }
    return _table(tr("Loss at {level:.3g} g", level=result.scenario / GRAVITY), columns, rows)


def sources(parts: LossParts) -> list[tuple[str, float]]:
    """Each source of loss with its name in the report."""
    return [*parts.groups.items(), (tr("Collapse"), parts.collapse), (tr("Downtime"), parts.downtime)]


def contributions(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    for name, found in result.alternatives.items():
        if (loss := found.scenario_loss) is not None:
            yearly = sources(found.annual_loss.parts) if found.annual_loss else None
            for k, (source, amount) in enumerate(sources(loss.parts)):
                annual = np.nan if yearly is None else yearly[k][1]
                if k >= len(loss.parts.groups) and not amount and not annual > 0:
                    continue
                total = (found.annual_loss and found.annual_loss.expected) or np.nan
                rows.append(
                    (name, source, amount, 100 * amount / (loss.mean or np.nan), annual, 100 * annual / total)
                )
    columns = {
        tr("Source of loss"): "",
        tr("At {level:.3g} g ({money})", level=result.scenario / GRAVITY, money=result.currency): "",
        tr("Share of it (%)"): ".1f",
        tr("Expected annual loss ({money}/year)", money=result.currency): "",
        tr("Share of the annual loss (%)"): ".1f",
    }
    return _table(tr("Where the mean loss comes from"), columns, rows)


def vulnerability(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    columns = {f"{result.measure} (g)": ".3g", tr("Mean ratio (–)"): ".3g", tr("Deviation (–)"): ".3g"}
    columns[tr("Median ratio (–)")] = ".3g"
    for name, found in result.alternatives.items():
        if curve := found.vulnerability:
            columns |= {
                tr("Percentile {percent:.12g} (–)", percent=percent): ".3g" for percent in curve.percentiles
            }
            values = (curve.mean, curve.std, curve.median, *curve.percentiles.values(), curve.mean_days)
            rows += [(name, *row) for row in zip(curve.intensities / GRAVITY, *values, strict=True)]
    return _table(tr("Loss over replacement cost"), columns | {tr("Mean downtime (days)"): ".1f"}, rows)


def loss_by_return_period(result: "RiskResult") -> ResultTable:
    periods = RETURN_PERIODS[2:-2]
    rows: Rows = [
        (n, *a.annual_loss.loss_at(periods)) for n, a in result.alternatives.items() if a.annual_loss
    ]
    columns = {tr("{years} years ({money})", years=years, money=result.currency): "" for years in periods}
    return _table(tr("Loss by return period"), columns, rows)


def loss_exceedance(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    for name, found in result.alternatives.items():
        if found.annual_loss:
            rows += [(name, *point) for point in zip(*exceedance_points(found.annual_loss), strict=True)]
    columns = {tr("Loss ({money})", money=result.currency): "", tr("This or worse (1/year)"): ".3g"}
    return _table(tr("Loss exceedance"), columns, rows)


def fragility_curves(result: "RiskResult") -> ResultTable:
    rows: Rows = []
    x = result.intensities
    for name, found in result.alternatives.items():
        for group, curves in found.fragilities.items():
            chances = curves.exceedance(x)
            fitted = curves.covariances is not None
            band = curves.band(x, confidence=result.study.confidence) if fitted else (chances * np.nan,) * 2
            values = np.array([chances, *band, curves.state_probabilities(x)[:, 1:]])
            for k, state in enumerate(curves.states):
                rows += [(name, group, state, *row) for row in zip(x / GRAVITY, *values[..., k], strict=True)]
    headings = (tr("Probability of exceedance (–)"), tr("Lower limit (–)"), tr("Upper limit (–)"))
    columns = dict.fromkeys((f"{result.measure} (g)", *headings, tr("This state (–)")), ".3g")
    return _table(tr("Fragility curves"), _state_columns() | columns, rows)


def demands(result: "RiskResult") -> ResultTable:
    """In the form that `method = "table"` reads, once cut down to one alternative."""
    analysed = {name: found for name, found in result.alternatives.items() if found.demands is not None}
    units = {name: unit for found in analysed.values() for name, unit in found.case.demand_units().items()}
    rows: Rows = []
    for name, found in analysed.items():
        if (data := found.demands) is not None:
            blank = [None] * len(data.intensities)
            records = range(1, len(blank) + 1) if data.records is None else data.records.tolist()
            values = [data.responses.get(demand, blank) for demand in units]
            each = zip(records, data.intensities / GRAVITY, data.collapsed.astype(int), *values, strict=True)
            rows += [(name, *row) for row in each]
    headings = [
        tr("Record"),
        f"{result.measure} (g)",
        tr("Collapsed"),
        *(f"{demand} ({unit or '–'})" for demand, unit in units.items()),
    ]
    return ResultTable(tr("Analyses"), [tr("Alternative"), *headings], rows)
