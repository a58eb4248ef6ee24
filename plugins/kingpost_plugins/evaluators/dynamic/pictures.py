"""Pictures of a shaken design, from its stored responses. Each function gives none or one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import kingpost as kp
from kingpost.evaluator import Responses
from kingpost.pictures import Series
from kingpost_models import Frame
from kingpost_records.record import MEASURES

ROOF_LABEL = "Peak roof displacement (m)"


def intensity_label(measure: str) -> str:
    return f"{'Sa(T1)' if measure == 'sa' else measure.upper()} ({MEASURES[measure]})"


def searched_curves(names: Sequence[str], measure: str, responses: Responses) -> list[kp.Chart]:
    """Chart each record's intensity against the roof, through the levels that were run."""
    if not len(responses.get("curve_record", ())):
        return []
    record, intensity, roof = (
        np.asarray(responses[f"curve_{name}"]) for name in ("record", "intensity", "roof")
    )
    series = [
        Series(name, [0, *roof[record == index]], [0, *intensity[record == index]])
        for index, name in enumerate(names)
    ]
    collapse = [responses["collapse_intensity"]] * 2
    series.append(Series("collapse", [0, roof.max()], collapse, "dashed"))
    return [kp.Chart("IDA curves", ROOF_LABEL, intensity_label(measure), series)]


def storey_drifts(drifts: Mapping[str, Any]) -> list[kp.Chart]:
    """Chart each set of drift ratios that is known, storey above storey."""
    series = [
        Series(label, 100 * np.repeat(values, 2), np.repeat(np.arange(len(values) + 1), 2)[1:-1])
        for label, values in drifts.items()
        if values is not None
    ]
    return [kp.Chart("Storey drifts", "Drift ratio (%)", "Floor", series)] if series else []


def hinges(model: Any, title: str, ductilities: Any) -> list[kp.Drawing]:
    """Draw a frame with the hinges that have yielded."""
    if not isinstance(model, Frame):
        return []
    from kingpost_plugins.evaluators.frame_pictures import draw_frame

    if ductilities is None:
        return [draw_frame(model, "Frame")]
    return [draw_frame(model, title, ductilities=np.reshape(ductilities, (-1, 2)))]
