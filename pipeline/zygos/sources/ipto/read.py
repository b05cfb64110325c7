"""Telling IPTO's workbooks apart, by their titles and headers."""

import re
from pathlib import PurePath

from zygos.sources.ipto.imbabe import read_imbabe
from zygos.sources.ipto.offers import read_offers
from zygos.sources.ipto.requirements import read_availabilities, read_requirements
from zygos.sources.ipto.results import is_results, read_results
from zygos.sources.ipto.scada import read_scada
from zygos.sources.ipto.workbooks import title_of
from zygos.sources.series import Published
from zygos.sources.text.document import Document


def read_ipto(document: Document) -> Published | None:
    """The file's series, or None if it is none of IPTO's."""
    for sheet in document.sheets if document.is_workbook else ():
        title = title_of(sheet)
        if is_results(sheet):
            return read_results(document, sheet)
        # The titles of ISP2's and ISP3's files have not been seen, so the first section or the file's name will do.
        if re.search(r"isp ?\d requirements|res forecast \d{1,2}:\d\d", title):
            return read_requirements(document, sheet)
        named_availabilities = "unitavailabilities" in PurePath(document.name).name.lower()
        if "units max availability" in title or (named_availabilities and "unit name" in title):
            return read_availabilities(document, sheet)
        if "στοιχεια scada" in title or sheet.name == "System_Production":
            return read_scada(document, sheet)
    return read_imbabe(document) or read_offers(document)
