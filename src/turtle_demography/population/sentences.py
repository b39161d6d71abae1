"""What the outputs of both notebooks mean, in words that follow the numbers."""

import pandas as pd

from turtle_demography.labels import listed
from turtle_demography.population.eigen import EigenAnalysis
from turtle_demography.population.observed import ObservedBycatch
from turtle_demography.population.specification import Population


def rates(life: Population) -> str:
    uncertain = sum(rate.uncertainty is not None for rate in life.rates.values())
    varying = sum(rate.yearly is not None for rate in life.rates.values())
    return (
        f"The population has {len(life.stages)} stages and {len(life.rates)} rates. Uncertainty is "
        f"given for {uncertain} of the rates, and yearly variation for {varying}."
    )


def outcomes(table: pd.DataFrame, years: int) -> str:
    adults = table["adults"]
    sentence = (
        f"After {years} years, the median run of '{adults.index[0]}' has {adults.iloc[0]:,.0f} "
        "adult females."
    )
    if adults.idxmax() == adults.index[0]:
        return sentence + " No other scenario ends with more." * (len(adults) > 1)
    return f"{sentence} The scenario '{adults.idxmax()}' ends with the most, {adults.max():,.0f}."


def risk(table: pd.DataFrame, starting_adults: float) -> str:
    threshold = table["of_falling_below"].iloc[0]
    return (
        f"In '{table.index[0]}', the chance of ever falling below {threshold:,g} adult females, "
        f"from {starting_adults:,.0f} at the start, is {table['risk'].iloc[0]:.0%}."
    )


def elasticities(table: pd.DataFrame) -> str:
    return (
        f"The rate with the largest effect is {table.index[0]}: 1% more of it changes lambda by "
        f"{table.estimate.iloc[0]:+.2f}%."
    )


def responses(table: pd.DataFrame) -> str:
    changes = table.estimate.xs("change in lambda", level="rate")
    each = listed(f"'{name}' by {change:+.4f}" for name, change in changes.items())
    return f"The scenarios change lambda as follows: {each}."


def stable_stages(analysis: EigenAnalysis) -> str:
    stages = analysis.by_stage()
    commonest, dearest = stages.stable_share.idxmax(), stages.reproductive_value.idxmax()
    return (
        f"In the long run, the stage '{commonest}' holds the most females "
        f"({stages.stable_share.max():.0%}). One in '{dearest}' is worth most to future numbers."
    )


def bycatch(observed: ObservedBycatch) -> str:
    deaths = observed.modelled.estimate
    strata = deaths.drop("total")
    return (
        f"The model gives {deaths['total']:,.0f} deaths a year, and the ratio estimate "
        f"{observed.raised.estimate['total']:,.0f}. The largest part is in '{strata.idxmax()}'."
    )


def clustering(observed: ObservedBycatch) -> str:
    if (observed.check.p_value < 0.01).any():
        return "The captures cluster otherwise than the model predicts."
    return "The captures cluster about as much as the model predicts."


def levels(table: pd.DataFrame) -> str:
    if len(differing := table.index[table.levels == "separate"]):
        return f"The rate of capture differs among the levels in {listed(differing)} (P < 0.05)."
    return "No stratum's rate of capture differs clearly among the levels."


def worth_measuring(table: pd.DataFrame) -> str:
    return (
        f"Measuring {table.index[0]} better would help most. It accounts for "
        f"{table.variance_share.iloc[0]:.0%} of the variance of lambda."
    )


def variation(table: pd.DataFrame) -> str:
    spread = table.se.fillna(0)
    if spread.max() < 1e-9:
        return "No rate is uncertain or varies by year, so every run is the same."
    return (
        f"Among runs, growth has a standard deviation of {spread['Uncertainty only']:.4f} from "
        f"uncertainty, which better data would shrink, and of "
        f"{spread['Yearly variation only']:.4f} from good and bad years, which they would not."
    )
