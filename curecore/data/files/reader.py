"""The one path by which a file becomes a table."""

from dataclasses import replace

from curecore.data.files.data_sets import read_data_set
from curecore.data.files.delimited import read_delimited
from curecore.data.files.formats import TEXT, WORKBOOKS, recognise
from curecore.data.files.workbook import read_workbook
from curecore.data.table import FileTable, ReadOptions, Source
from curecore.errors import InputError
from curecore.wording import quoted


def read_source(source: Source, options: ReadOptions) -> FileTable:
    """Read a file, or give back its last reading if the options are the same."""
    table = source.readings.get(options)
    if table is None:
        try:
            table = _read(source.content, options)
        except InputError as error:
            raise type(error)(f"{quoted(source.name)} cannot be read. {error}") from None
        except MemoryError:
            raise InputError(
                f"{quoted(source.name)} is too large for the memory available. "
                "Save only the patients and columns that the analysis needs."
            ) from None
        source.readings.clear()
        source.readings[options] = table
    return table


def _read(content: bytes, options: ReadOptions) -> FileTable:
    form, content = recognise(content)
    if form == TEXT:
        table = read_delimited(content, options)
    elif form in WORKBOOKS:
        table = read_workbook(content, form, options)
    else:
        table = read_data_set(content, form, options)
    if options.sheet is not None and not table.sheets:
        raise InputError(f"A sheet was chosen, but a {form} file has none. Leave the sheet out.")
    return replace(table, detected=replace(table.detected, keep_case=options.keep_case))
