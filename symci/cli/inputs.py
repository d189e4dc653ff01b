"""What CODE stands for on the command line, and the options that say how to read it."""

import os
from dataclasses import dataclass, replace
from typing import Annotated, Any

import symci
from symci.base.budget import DEFAULT_GIGABYTES, DEFAULT_SECONDS
from symci.base.errors import quoted
from symci.cli.options import in_panel
from symci.cli.output import note
from symci.codes.graph import require_code
from symci.codes.inputs import Input
from symci.readers.codes.reading import FORMATS_IN_BRIEF, Reading, report
from symci.readers.inputs import in_named_frame, only
from symci.readers.names import inside_one_frame, named_code


@dataclass(frozen=True)
class Reader:
    env: Annotated[
        int | None,
        in_panel("Input", "R", "A graph's last R vertices (1 unless given) are the reference."),
    ] = None
    input_format: Annotated[
        str | None,
        in_panel("Input", "FORMAT", f"What an ambiguous file holds: {FORMATS_IN_BRIEF}."),
    ] = None
    hx: Annotated[
        str | None, in_panel("Input", "FILE", "The X checks of a CSS code, in place of CODE.")
    ] = None
    hz: Annotated[str | None, in_panel("Input", "FILE", "Its Z checks.")] = None
    logical_qubits: Annotated[
        int | None,
        in_panel("Input", "K", "A circuit's observables belong to K qubits, and not to one each."),
    ] = None
    max_seconds: Annotated[
        float, in_panel("Limits", "S", "Refuse work estimated to take longer.")
    ] = DEFAULT_SECONDS
    max_gigabytes: Annotated[
        float, in_panel("Limits", "G", "Refuse work estimated to need more.")
    ] = DEFAULT_GIGABYTES

    def inputs(self, source: str | None) -> list[Input]:
        """All that one CODE holds; with none, the code of --hx and --hz."""
        given: dict[str, Any] = {
            "n_environment": self.env,
            "input_format": self.input_format,
            "logical_qubits": self.logical_qubits,
        }
        if source is None or self.hx or self.hz:
            if source is not None or not (self.hx and self.hz):
                raise symci.InputError("Give either CODE, or both --hx and --hz.")
            return [symci.code(hx=self.hx, hz=self.hz, **given)]
        framed = inside_one_frame(source)
        if framed and os.path.isfile(framed[0]) and not named_code(source):
            path, frame = framed
            return in_named_frame(self.inputs(path), frame, source)
        if os.path.isfile(source) and not named_code(source):
            saved = self._of_results(source)
            if saved:
                return saved
        return list(symci.read_codes(source, **given))

    def _of_results(self, path: str) -> list[Input] | None:
        """A saved spectrum is checked against its graph, and then stands for it."""
        from symci.engines.counting.choice import require_polynomials
        from symci.formats.spectra.reader import is_spectrum_file
        from symci.formats.tables import is_table_file

        if is_table_file(path):
            raise symci.InputError(
                f"{quoted(path)} is not a code. `symci plot` reads saved surfaces and rates."
            )
        if not is_spectrum_file(path):
            return None
        given: dict[str, Any] = {"n_environment": self.env, "logical_qubits": self.logical_qubits}
        found = [
            require_polynomials(symci.code(spectrum, **given)) for spectrum in symci.load_all(path)
        ]
        report(quoted(path), [Reading(code.name, "a saved spectrum", code) for code in found])
        return list(found)

    def codes(self, source: str | None) -> list[symci.Code]:
        """As `inputs`, for commands that refuse a symmetric state and a limit of codes."""
        return [require_code(each) for each in self.inputs(source)]

    def code(self, source: str | None) -> symci.Code:
        return only(self.codes(source), source)

    def all_inputs(self, sources: list[str] | None) -> list[Input]:
        if not sources:
            return self.inputs(None)
        return [code for source in sources for code in self.inputs(source)]

    def all_codes(self, sources: list[str] | None) -> list[symci.Code]:
        return [require_code(each) for each in self.all_inputs(sources)]

    def entangled_inputs(self, sources: list[str] | None) -> list[Input]:
        """A code that carries nothing is skipped among others. Alone, the command refuses it."""
        found = self.all_inputs(sources)
        entangled = [code for code in found if code.is_entangled]
        if not entangled:
            return found
        for code in found:
            if not code.is_entangled:
                note(
                    f"Skipped {quoted(code.name)}: it is not entangled with its reference, "
                    "so it has no threshold."
                )
        return entangled

    def baseline(self, against: str) -> Input | None:
        """None for the hashing bound.

        A name is read without the options, which describe the files of CODE.
        """
        from symci.studies.surfaces import HASHING

        if against == HASHING:
            return None
        return named_code(against) or only(replace(self, hx=None, hz=None).inputs(against), against)
