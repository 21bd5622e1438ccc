"""What an import took for granted, in sentences for the report."""

from collections.abc import Collection

from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.formats.synchro.model import Model


def assumptions(model: Model, peak_hour_factors: Collection[float], minutes: float) -> list[str]:
    found = [f"Traffic is the file's volumes, for {minutes:g} minutes. Routes were built to match its turning counts."]
    if peak_hour_factors:
        factor = _span(peak_hour_factors, "{:.2f}")
        found.append(f"The peak-hour factor is {factor}. The busiest quarter of an hour runs at the volume over that.")
    calls_per_h = [
        model.lights[name].sheet.phases[number].pedestrian_calls_per_h
        for name, program in model.programs.items()
        if (cabinet := Cabinet.of(program))
        for number in cabinet.buttons
    ]
    if calls_per_h:
        calls = f"Pedestrian calls come at random, {_span(calls_per_h, '{:g}')} an hour, on {len(calls_per_h)} phases."
        found.append(f"{calls} Each holds the green for its walk and clearance.")
    else:
        found.append("No pedestrian calls are simulated.")
    return [*found, "Drivers behave as SUMO's do by default. They are not calibrated to local saturation flows."]


def _span(values: Collection[float], form: str) -> str:
    return " to ".join(dict.fromkeys(form.format(value) for value in (min(values), max(values))))
