"""The sections with which every calibration's report opens."""

from contextlib import suppress

from calibeta.factor_sets import plots, tables
from calibeta.factor_sets.result import CalibrationResult
from calibeta.report.blocks import Plot, ResultTable, Section
from calibeta.report.language import tr
from designs.errors import AnalysisError


def shared_sections(result: CalibrationResult) -> list[Section]:
    answer: list[str | ResultTable | Plot] = [
        _verdict(result),
        tr(result.method),
        *tables.printed_factors(result, intervals=True),
        tables.overview(result),
    ]
    if (rounding := tables.rounding_costs(result)).rows:
        answer.append(rounding)
    closer: list[str | ResultTable | Plot] = [plots.indices_plot(result), tables.misses(result)]
    if result.problem.free:
        closer.insert(0, plots.factors_plot(result))
    if result.landscape and len(result.problem.free) > 1:
        with suppress(AnalysisError):  # far corners of the bounds may have no index; the optimum does
            closer.append(plots.contours_plot(result, result.landscape()))
    return [Section(tr("The answer"), answer), Section(tr("Factors and indices"), closer)]


def _verdict(result: CalibrationResult) -> str:
    sentences = [
        tr(
            "The current factors miss the target indices by {miss:.2f} (root mean square).",
            miss=result.factor_sets["current"].rms_miss,
        )
    ]
    for name, factor_set in result.factor_sets.items():
        if factor_set.role == "calibrated":
            sentences.append(
                tr("The set “{name}” misses them by {miss:.2f}.", name=name, miss=factor_set.rms_miss)
            )
            sentences += [
                tr(
                    "It changes the required {entry} by {change:+.0%} on average.",
                    entry=entry,
                    change=tables.strength_ratios(result, factor_set, entry)[0] - 1,
                )
                for entry in result.strengths[:1]
            ]
    return " ".join(sentences)
