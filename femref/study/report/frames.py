"""A study's tables as pandas data frames."""

from pathlib import Path
from typing import TYPE_CHECKING

from femref.arguments import check_types
from femref.study.engine import layout
from femref.study.report import rows
from wf.cracks import typed
from wf.cracks.components import WITH_PART
from wf.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_FILES = {Path(name).stem: name for name in (*layout.TABLES, layout.VALIDATION_TABLE)}


def read_frame(folder: str | Path, name: str = "table") -> "DataFrame":
    """Return a table of a study's folder as a pandas data frame, with a row for each case.

    `name` may also be "front", "weight-functions" or another of the folder's CSV files. An infinite
    size is `inf`, and a value that does not apply is NaN.
    """
    import pandas

    check_types(folder=folder)
    path = Path(folder, _FILES[typed.name("name", str(name).removesuffix(".csv"), _FILES)])
    try:
        texts = dict.fromkeys(rows.TEXT_COLUMNS, str)
        frame = pandas.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot read {path}: {reason}; give the folder that femref run wrote"
        ) from None
    for crack in frame["crack"].unique() if "crack" in frame else ():
        for own in WITH_PART[crack].parameters if crack in WITH_PART else ():
            if own.name in frame and own.default is not None:
                frame.loc[(frame["crack"] == crack) & frame[own.name].isna(), own.name] = (
                    own.default
                )
    return frame
