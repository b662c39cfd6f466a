"""The variables of a Parquet file, in the form that the workers give."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from curecore.data.limits import check_bytes, check_shape
from curecore.data.unreadable import damaged


def parquet_variables(content: bytes) -> list[dict[str, Any]]:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        about, schema = file.metadata, file.schema_arrow
        check_shape(about.num_rows, len(schema))
        groups = range(about.num_row_groups)
        check_bytes(sum(about.row_group(group).total_byte_size for group in groups), unpacked=True)
        # As dictionaries, a long text that every row repeats is held once.
        texts = [field.name for field in schema if field.type in (pa.string(), pa.large_string())]
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=texts)
        labels = json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", "{}")).get("labels", {})
        return [
            {
                "name": field.name,
                "label": labels.get(field.name) or (field.metadata or {}).get(b"label", b"").decode(),
                **_values(file, field),
            }
            for field in schema
            if not field.name.startswith("__index_level_")
        ]
    except (pa.ArrowException, OSError, ValueError, LookupError, AttributeError, OverflowError) as error:
        if isinstance(error, MemoryError):
            raise
        raise damaged("Parquet") from None


def _values(file: pq.ParquetFile, field: pa.Field) -> dict[str, Any]:
    kind = field.type
    if pa.types.is_nested(kind) or pa.types.is_binary(kind):
        return {"values": None}
    column = file.read([field.name], use_threads=False).column(0).unify_dictionaries().combine_chunks()
    column.validate(full=True)
    if pa.types.is_dictionary(column.type):
        codes, cells = column.indices.fill_null(-1).to_numpy(), column.dictionary.to_pylist()
        if pa.types.is_dictionary(kind):
            return {"values": np.where(codes < 0, np.nan, codes + 1.0), "levels": cells}
        return {"values": np.array([*cells, None], dtype=object)[codes]}
    if pa.types.is_duration(kind):
        return {"values": column.to_numpy(zero_copy_only=False) / np.timedelta64(1, "D"), "unit": "days"}
    if pa.types.is_integer(kind) and not column.null_count:
        return {"values": column.to_numpy()}
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return {"values": column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)}
    if pa.types.is_timestamp(kind) and kind.tz:  # the date on the clock where it was recorded
        return {"values": [moment and moment.replace(tzinfo=None) for moment in column.to_pylist()]}
    return {"values": column.to_pylist()}
