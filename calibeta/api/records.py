"""Ground-motion records and design spectra."""

from seismic.motions.code_spectra import (
    asce_7_16,
    covenin_1756_2001,
    covenin_1756_2001_reduced,
    eurocode_8,
    inpres_cirsoc_103_1991,
    inpres_cirsoc_103_2018,
)
from seismic.motions.design_spectra import DesignSpectrum, tabulated_spectrum
from seismic.motions.measures import RecordMeasures, record_measures
from seismic.motions.reading import read_record, read_records
from seismic.motions.record import Record
from seismic.motions.response_spectrum import response_spectrum
from seismic.motions.spectrum_files import read_spectrum
from seismic.motions.writing import write_record

__all__ = [
    "DesignSpectrum",
    "Record",
    "RecordMeasures",
    "asce_7_16",
    "covenin_1756_2001",
    "covenin_1756_2001_reduced",
    "eurocode_8",
    "inpres_cirsoc_103_1991",
    "inpres_cirsoc_103_2018",
    "read_record",
    "read_records",
    "read_spectrum",
    "record_measures",
    "response_spectrum",
    "tabulated_spectrum",
    "write_record",
]
