"""`drycast index pdsi`: Palmer's indices."""

import drycast
from drycast.commands.options import Files, IndexJob, NumberOrMap
from drycast.products import reports

_VARIABLES = ("pdsi", "phdi", "pmdi", "z")


class Pdsi(IndexJob):
    """Map Palmer's monthly PDSI, PHDI, PMDI and Z index."""

    pet: Files
    """Potential ET, such as `drycast refet` makes. NCEI uses Thornthwaite's."""
    awc: NumberOrMap
    """Available water capacity of the whole soil, in mm: a number or a map."""
    self_calibrating: bool = False
    """Fit Palmer's constants to each place (scPDSI), so that values compare across climates."""

    product = "pdsi"

    def stems(self) -> list[str]:
        return list(_VARIABLES)

    def run(self) -> None:
        with self.bulletin() as bulletin:
            inputs = self.cube("precip", "precip"), self.cube_or_constant("pet", "refet")
            result = drycast.pdsi(
                *inputs,
                awc=self.number_or_map("awc"),
                calibration=self.calibration,
                self_calibrating=self.self_calibrating,
                **self.picked("trace_rain"),
            )
            reports.index.doubt_calibration(result.attrs["calibration"])
            self.publish(bulletin, result, inputs, _VARIABLES)
