"""The abbreviations and terms that a report spells out, if they appear in it."""

import re

TERMS = {
    "WRSI": "Water Requirement Satisfaction Index: the share of a crop's need for water that was "
    "met, from 0 to 100. Below 50 counts as crop failure.",
    "Outlook": "A forecast that finishes the season with the weather of each past year in turn.",
    "Extended WRSI": "A forecast that finishes the season with mean weather. It runs high.",
    "dekad": "A third of a month: days 1-10, 11-20, or 21 to the end.",
    "pentad": "A sixth of a month, about five days.",
    "tercile": "The driest, middle or wettest third of past years.",
    "hindcast": "Forecasts made again for past years, to see how good they would have been.",
    "climatology": "What past years alone would lead one to expect.",
    "SPI": "Standardized Precipitation Index: how unusual the rain is. 0 is normal, below -1 dry "
    "and below -2 extremely dry. SPI-3 is for three months.",
    "SPEI": "Standardized Precipitation Evapotranspiration Index: like SPI, for rain less the "
    "air's demand for water.",
    "PDSI": "Palmer Drought Severity Index. Below -2 is moderate drought, and below -4 extreme.",
    "scPDSI": "The self-calibrated Palmer Drought Severity Index.",
    "PHDI": "Palmer Hydrological Drought Index, which recovers more slowly than PDSI.",
    "PMDI": "Palmer Modified Drought Index: PDSI as it can be known at the time.",
    "CDI": "Cumulative Deficit Index: the largest shortfall of rain against a crop's need that "
    "builds up in a season.",
    "RefET": "Reference evapotranspiration: the water that well-watered grass would use.",
    "PET": "Potential evapotranspiration: the water that would evaporate if there were enough.",
    "AET": "Actual evapotranspiration: the water that the crop did use.",
    "WHC": "Water holding capacity: the water that the soil can store for roots.",
    "AWC": "Available water capacity: the water that the soil can store for roots.",
    "LGP": "Length of the growing period.",
    "RMSE": "Root mean square error: the typical size of a forecast's miss.",
    "MAE": "Mean absolute error: the average size of a forecast's miss.",
    "CRPS": "Continuous ranked probability score: the error of a forecast's whole range.",
    "RPS": "Ranked probability score: the error of the chances given to ordered classes.",
    "RPSS": "Ranked probability skill score: 0 is no better than climatology, and 1 is perfect.",
    "Brier": "The Brier score is the error of a forecast chance. As a skill, 0 is no better than "
    "climatology, and 1 is perfect.",
    "Kuiper": "The Kuiper score is the share of events caught less the share of false alarms.",
    "LEPS": "Linear error in probability space. As a skill, 0 is no better than climatology.",
    "ROC": "Relative operating characteristic. An area of 0.5 is guessing, and 1 is perfect.",
    "ENSO": "El Niño-Southern Oscillation: the swing between El Niño and La Niña.",
    "SOI": "Southern Oscillation Index: air pressure at Tahiti against Darwin. It is low in an El "
    "Niño.",
    "SST": "Sea surface temperature.",
    "k-NN": "k nearest neighbours: the past years that were most like this one.",
    "CHIRPS": "Climate Hazards Center InfraRed Precipitation with Station data.",
    "USGS": "United States Geological Survey.",
}


def terms_in(text: str) -> dict[str, str]:
    """Settings are spelled in lower case, so case is ignored, but for a term that is a word too."""

    def appears(term: str) -> bool:
        spelling = term if term == "Outlook" else f"(?i:{term.replace('-', '-?')})"
        return bool(re.search(rf"(?<![^\W_]){spelling}s?(?![^\W\d_])", text))

    return {term: meaning for term, meaning in TERMS.items() if appears(term)}
