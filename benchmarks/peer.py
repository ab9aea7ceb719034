"""JDemetra+ 3 through its Java API. It needs Java 17, and `pip install jpype1 && pip install --no-deps pydemetra`."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tramoseats_cli import Series
from tramoseats_cli.dates import Period

NOT_INSTALLED = "JDemetra+ is not installed (pip install jpype1 && pip install --no-deps pydemetra)"


class Answer(NamedTuple):
    log: bool
    orders: tuple[int, ...]
    outliers: set[str]  # named as tsadj names them
    sa: np.ndarray


def is_installed() -> bool:
    return find_spec("pydemetra") is not None and find_spec("jpype") is not None


class JDemetra:
    """With one of its presets as it ships it: RSA0 to RSA5, or RSAfull."""

    def __init__(self, preset: str) -> None:
        import jpype

        if not jpype.isJVMStarted():
            jars = Path(find_spec("pydemetra").origin).parent / "_jars"
            jpype.startJVM(classpath=list(map(str, jars.glob("*.jar"))))
        self._java, self._doubles = jpype.JPackage("jdplus"), jpype.JDouble[:]
        self._spec = self._java.tramoseats.base.api.tramoseats.TramoSeatsSpec.fromString(preset)
        self._kernel = self._java.tramoseats.base.core.tramoseats.TramoSeatsKernel

    def data(self, series: Series) -> Any:
        api = self._java.toolkit.base.api.timeseries
        start = {12: api.TsPeriod.monthly, 4: api.TsPeriod.quarterly}[series.frequency](*series.start)
        return api.TsData.ofInternal(start, self._doubles(series.values.tolist()))

    def process(self, data: Any) -> Any:
        return self._kernel.of(self._spec, None).process(data, None)

    def answer(self, series: Series) -> Answer | None:
        """None if it gives no result."""
        result = self.process(self.data(series))
        if result is None or result.getFinals() is None:
            return None
        model, arima = result.getPreprocessing().getDescription(), result.getPreprocessing().arima()
        outliers = set()
        for variable in model.getVariables():
            kind, _, day = str(variable.getName()).partition(" (")
            if kind in ("AO", "TC", "LS", "SO"):
                outliers.add(f"{kind} {Period.parse(day[:10]).at_frequency(series.frequency).label()}")
        component = self._java.sa.base.api.ComponentType.SeasonallyAdjusted
        sa = result.getFinals().getSeries(component, self._java.toolkit.base.api.modelling.ComponentInformation.Value)
        orders = tuple(int(getattr(arima, f"get{name}")()) for name in ("P", "D", "Q", "Bp", "Bd", "Bq"))
        return Answer(bool(model.isLogTransformation()), orders, outliers, np.array(sa.getValues().toArray()))
