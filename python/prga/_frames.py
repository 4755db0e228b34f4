"""DataFrames as the columns that cross into Rust, and back."""

from __future__ import annotations

import datetime
import json
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

MISSING = -(2**63)


def pandas() -> Any:
    """The module, which is an extra."""
    try:
        import pandas
    except ImportError as error:
        message = "DataFrames need pandas; install the extra `prga[pandas]`"
        raise ImportError(message) from error
    return pandas


def is_frame(value: Any) -> bool:
    """Whether it is a DataFrame or a Series. If it is, pandas has been imported."""
    module = sys.modules.get("pandas")
    return module is not None and isinstance(value, module.DataFrame | module.Series)


def columns_of(frame: Any) -> list[tuple[str, bytes, list[str] | None]]:
    """The columns, after those levels of the index that are more than row numbers."""
    pd = pandas()
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    columns = []
    for place in range(frame.index.nlevels):
        level = frame.index.get_level_values(place)
        is_time = level.dtype.kind in "Mm" or isinstance(level, pd.PeriodIndex)
        if level.name in frame.columns and level.name is not None:
            continue
        if level.name is not None or level.dtype.kind not in "iu":
            name = ("time" if is_time else "") if level.name is None else level.name
            columns.append(_column(str(name), level))
    names = frame.columns
    if names.nlevels > 1:
        # A pivot table names its measure above every column.
        alike = [it for it in range(names.nlevels - 1) if len(names.unique(it)) == 1]
        names = names.droplevel(alike)
    for place, name in enumerate(names):
        name = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
        # That is how pandas names a column whose header is empty.
        is_unnamed = name.startswith("Unnamed: ") and name[9:].isdigit()
        columns.append(_column("" if is_unnamed else name, frame.iloc[:, place]))
    return columns


def _column(name: str, values: Any) -> tuple[str, bytes, list[str] | None]:
    pd = pandas()
    if values.dtype.kind == "f" and getattr(values.dtype, "itemsize", 8) == 8:
        return name, values.to_numpy("float64", na_value=float("nan")).tobytes(), None
    if values.dtype.kind == "f":
        values = values.to_numpy("float32", na_value=float("nan"))
    try:
        places, distinct = pd.factorize(values)
    except (TypeError, NotImplementedError):
        # Lists and dicts have no hash.
        places, distinct = pd.factorize(pd.Series(list(map(_label, values))))
    return name, places.astype("int32").tobytes(), list(map(_label, distinct))


def _label(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, pandas().Period):
        return str(value.start_time)
    if isinstance(value, datetime.timedelta):
        return str(value.total_seconds())
    if isinstance(value, list | tuple | dict) or getattr(value, "ndim", 0) > 0:
        return json.dumps(value, default=_listed, ensure_ascii=False)
    return "" if pandas().isna(value) else str(value)


def _listed(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def frame_of(columns: list[tuple[str, str, bytearray, list[str]]]) -> DataFrame:
    """The DataFrame of an export."""
    import numpy as np

    pd = pandas()
    typed = {}
    for name, kind, data, texts in columns:
        values: Any = np.frombuffer(data, np.float64 if kind == "number" else np.int64)
        is_missing = values == MISSING
        if kind == "instant":
            values = pd.DatetimeIndex(values.view("datetime64[ms]")).tz_localize("UTC")
        elif kind == "whole" and is_missing.any():
            values = pd.arrays.IntegerArray(values, is_missing)
        elif kind == "flag":
            values = pd.arrays.BooleanArray(values == 1, is_missing)
        elif kind in ("category", "text"):
            values = pd.Categorical.from_codes(np.maximum(values, -1), texts)
            values = values.astype("string") if kind == "text" else values
        typed[name] = values
    frame: DataFrame = pd.DataFrame(typed, copy=False)
    return frame
