"""Exact coherent information and proved noise thresholds of quantum codes under Pauli noise."""

from symci.budget import limits
from symci.channels import Channel, channel
from symci.codes import code, read_codes
from symci.codes.graph import Code
from symci.engines.polynomials import Row
from symci.errors import InputError, LimitError, SymciError, UndecidedError, WorkerError
from symci.export import jupyter as _jupyter  # noqa: F401 (registers the displays)
from symci.export.certificates import CertificateCheck, certificate, verify_certificates
from symci.export.formula import Formula, formula
from symci.export.latex import latex
from symci.export.spectrum_reader import load_all
from symci.export.storage import load, save
from symci.information import CoherentInformation, coherent_information, hashing_bound
from symci.numerics.claims import Verdict, verify
from symci.numerics.thresholds import Threshold, threshold
from symci.plots import plot
from symci.spectra import Spectrum, spectrum
from symci.studies.rates import Rates, rates
from symci.studies.searching.ranking import Ranked
from symci.studies.searching.searches import Search, search
from symci.studies.surfaces import Ray, Surface, surface

__version__ = "0.1.0"

__all__ = [
    "CertificateCheck",
    "Channel",
    "Code",
    "CoherentInformation",
    "Formula",
    "InputError",
    "LimitError",
    "Ranked",
    "Rates",
    "Ray",
    "Row",
    "Search",
    "Spectrum",
    "Surface",
    "SymciError",
    "Threshold",
    "UndecidedError",
    "Verdict",
    "WorkerError",
    "certificate",
    "channel",
    "code",
    "coherent_information",
    "formula",
    "hashing_bound",
    "latex",
    "limits",
    "load",
    "load_all",
    "plot",
    "rates",
    "read_codes",
    "save",
    "search",
    "spectrum",
    "surface",
    "threshold",
    "verify",
    "verify_certificates",
]
