"""The headings under which `--help` lists a command's flags."""

import inspect
import re

from drycast.commands.options.job import Job

_REQUIRED, _OWN = "Required", "Method"
# In the order shown. An option means the same in every command, so its name settles its heading.
_HEADINGS = {
    _REQUIRED: "",
    "Input data": "files source precip pet refet z awc forecast soi nino34 sst t(min|max|mean) "
    "radiation wind(_height)? dewpoint vapour_pressure humidity elevation latitude parameters",
    "Yields and bad years": "yield.* harvest_year bad_.* shortfall indicator earlier_only",
    "Crop and season": "crop window usual_start planting days effective_rain before_start",
    "Dates and years": "as_of date issued observed seasons? years first_year calibration lead "
    "months backfill fill_refet",
    "GeoWRSI's options": "model restart wilt_.*",
    _OWN: "",
    "Triggers": "trigger.* one_in spi_months",
    "Predictors, and weights for past years": "weights indices predictors forecasts correlate "
    "models terciles",
    "Testing on past years": "hindcast month ranges test search max_predictors pooled expanding "
    "compare alpha permutations samples seed grey",
    "Area and districts": "region bbox zones zone_name cropland",
    "Pictures and files": "out boundaries title note point station legend format report",
    "Reading your files": "units variable quantity fill trace_rain station_column station_list",
    "Downloads": "cache drop_downloads offline refresh",
    "Running": "dry_run workers scheduler catalog quiet",
}


def _named(option: str) -> str | None:
    fitting = (x for x, names in _HEADINGS.items() if re.fullmatch(names.replace(" ", "|"), option))
    return next(fitting, None)


def by_heading(model: type[Job]) -> dict[str, list[str]]:
    """A command's options under their headings.

    One that is not listed above goes with the first of its class, if that class is a set of
    options about one thing, such as `WeightOptions`. Otherwise it is part of the command's method.
    """
    found: dict[str, str] = {}
    for base in model.__mro__:
        own = [name for name in inspect.get_annotations(base) if name in model.model_fields]
        themed = own and base.__name__.endswith(("Options", "TercileJob"))
        usual = (_named(own[0]) if themed else None) or _OWN
        for name in own:
            required = model.model_fields[name].is_required()
            found.setdefault(name, _REQUIRED if required else _named(name) or usual)
    grouped = {x: [name for name in found if found[name] == x] for x in _HEADINGS}
    return {heading: names for heading, names in grouped.items() if names}
