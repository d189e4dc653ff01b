import re
import shutil
import subprocess
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.formatters import DisplayFormatter

import symci
from symci.analysis.values import value_under
from symci.render.latex.breaking import broken
from symci.render.latex.widths import math_width, text_width

AWKWARD = "a_b%c \\input{x} $&#^~ λé\n<b>" + "w" * 90
REVTEX = (
    r"\documentclass[aps,pra,reprint]{revtex4-2}\usepackage{amsmath,booktabs,tikz}\begin{document}"
)
RATES = [
    [0.013, 0, 0.021],
    [0.001, 0.002, 0.07],
    [0.013, 0, 0.021],
    [0.03, 0.01, 0],
    [0.0123456, 0.002, 0.04],
]


def has_tex(*files):
    return (
        shutil.which("kpsewhich")
        and not subprocess.run(["kpsewhich", *files], capture_output=True).returncode
    )


@pytest.fixture
def pages(tmp_path):
    """Compile fragments in one run, and count each one's pages.

    Nothing may overflow, and every label must be the only one of its name.
    """
    if not has_tex("revtex4-2.cls", "tikz.sty", "lmodern.sty"):
        pytest.skip("needs pdflatex and REVTeX")

    def compiled(fragments, preamble=REVTEX):
        # Fragments of one code may share labels, so each gets its number in front.
        texts = [
            re.sub(r"\\label\{(eq|tab):", rf"\g<0>{number}-", text)
            for number, text in enumerate([*fragments, "."])
        ]
        body = "".join(
            rf"\noindent\write-1{{NEXT \thepage}}{text}\clearpage" + "\n" for text in texts
        )
        (tmp_path / "out.tex").write_text(preamble + body + r"\end{document}")
        run = subprocess.run(
            ["pdflatex", "-halt-on-error", "-interaction=batchmode", "out.tex"], cwd=tmp_path
        )
        log = (tmp_path / "out.log").read_text(errors="replace")
        assert run.returncode == 0, log[-1500:]
        assert not re.findall("Overfull.*\n.*|Float too large.*", log)
        labels = re.findall(r"\\label\{(.*?)\}", body)
        assert len(set(labels)) == len(labels)
        assert all(re.fullmatch("[A-Za-z0-9:-]+", label) for label in labels)
        assert len(re.findall(r"newlabel\{(?:eq|tab):", (tmp_path / "out.aux").read_text())) == len(
            labels
        )
        assert not re.findall(
            r"\\(hangindent|raggedright|allowbreak|makebox|def|\*)|p\{[0-9]", body
        )
        starts = list(map(int, re.findall(r"NEXT (\d+)", log)))
        return [after - before for before, after in zip(starts, starts[1:], strict=False)]

    return compiled


def one_page_formulas():
    for channel in (None, "depolarizing"):
        for code in (
            "concat(five-qubit,rep-z:5)",
            "concat(steane,rep-z:3)",
            "1-in-60",
            "5-in-5",
            "T21",
            "surface:3",
        ):
            yield symci.formula(code, channel)
        for code in ("m-in-n", "5-in-1000000", "concat(rep-z:20,rep-x:5,rep-z:5)"):
            yield symci.formula(code, channel, form="integral")
    yield from (symci.formula(code, "bb84") for code in ("5-in-n", "1-in-3", "steane"))
    yield from (symci.formula(code, "two-pauli", erasure="0.1") for code in ("steane", "2-in-3"))
    yield from (symci.formula("five-qubit", noise=RATES), symci.formula("3-in-3", series=5))


@pytest.mark.slow
def test_formulas_fit_a_page_of_a_journal(pages):
    assert set(pages(formula.latex() for formula in one_page_formulas())) == {1}


def test_standalone_documents_compile(pages, cli):
    preamble = cli("formula", "single", "--standalone").out.partition("Each qubit")[0]
    names = ("concat(five-qubit,rep-z:5)", "concat(steane,rep-z:3)", "5-in-5")
    results = [
        *map(symci.formula, names),
        symci.code("T21"),
        symci.spectrum("1-in-3"),
        symci.threshold("single"),
    ]
    assert set(pages(map(symci.latex, results), preamble)) == {1}


@pytest.mark.slow
def test_long_results_run_on_over_columns_and_pages(pages):
    threshold = symci.threshold("single")
    results = [
        symci.spectrum("3-in-3", by="orbit"),
        symci.spectrum("1-in-40", "depolarizing", by="orbit"),
        symci.formula("tree:1,2,3,4,5,6,7,8,9", "ray:1,2,7"),
        [replace(threshold, code=symci.code(f"1-in-{n}")) for n in range(1, 200)],
    ]
    assert min(pages(map(symci.latex, results))) > 1


@pytest.mark.slow
def test_tables_and_awkward_names_fit_a_column(pages):
    channels = (
        "depolarizing",
        "two-pauli",
        "bb84",
        "ray:0,0,1",
        symci.channel("biased:Z:10", erasure="0.125"),
    )
    named = [symci.code("1-in-2", name=name) for name in ("a_b%c", AWKWARD)]
    results = [
        make(code)
        for code in named
        for make in (symci.code, symci.spectrum, symci.formula, symci.threshold)
    ]
    results += [
        [symci.threshold(code, each, digits=n) for code in named for each in channels]
        for n in (6, 15, 30, 70)
    ]
    results += [symci.threshold("single", digits=500), symci.code("1-in-60")]
    results += [
        symci.spectrum("1-in-3", each, form="enumerator")
        for each in (*channels, "poly:1-x,x/2,x^2,x/2-x^2")
    ]
    results += [
        symci.spectrum("five-qubit", symci.channel(noise=RATES), form=form)
        for form in ("enumerator", "expanded")
    ]
    assert len(pages(map(symci.latex, results))) == len(results)


@pytest.mark.slow
def test_formulas_and_spectra_under_stim_noise_fit_a_column(pages):
    pairs = "DEPOLARIZE1(0.02) 0 1 2\nDEPOLARIZE2(0.01) 0 1 1 2"
    heralds = "E(0.1) X0 Z1\nELSE_CORRELATED_ERROR(0.05) Y2\nHERALDED_PAULI_CHANNEL_1(0,0.02,0,0) 1"
    by_qubit = "X_ERROR(0.1) 0 1\nZ_ERROR(0.05) 1\nHERALDED_ERASE(0.02) 1"
    results = [
        make("1-in-3", noise=stim.Circuit(noise))
        for make in (symci.formula, symci.spectrum)
        for noise in (pairs, heralds, by_qubit)
    ]
    memory = stim.Circuit.generated(
        "repetition_code:memory", distance=2, rounds=1, after_clifford_depolarization=0.01
    )
    results.append(symci.spectrum(memory))
    wide = stim.Circuit("E(0.001) " + " ".join(f"X{qubit}" for qubit in range(40)))
    results += [make("rep-z:40", noise=wide) for make in (symci.formula, symci.spectrum)]
    assert max(pages(list(map(symci.latex, results)))) <= 2


def test_a_caption_gives_a_familys_probabilities_for_that_family_alone():
    noise = stim.Circuit("X_ERROR(1e-30) 0 1 2")
    results = [symci.failure("rep-z:3", at="0.01"), symci.failure("rep-z:3", noise=noise)]
    text = " ".join(symci.latex(results).split())
    assert "$x/3$) for depolarizing noise." in text
    assert r"& $1 \times 10^{-30}$ &" in text


def test_the_best_thresholds_are_bold(cli):
    channels = [
        word
        for name in ("depolarizing", "two-pauli", "bb84", "ray:0,0,1")
        for word in ("--channel", name)
    ]
    out = cli("threshold", "single", "1-in-5", *channels, "--digits", 40, "--format", "latex").out
    assert sorted(re.findall(r"textbf\{(0\.\d{1,3})", out)) == [
        "0.112",
        "0.190",
        "0.227",
        "0.5",
        "0.5",
    ]


def caption(results):
    text = " ".join(symci.latex(results).split())
    return text[text.index(r"\caption") : text.index(r"\label")]


def cells(text):
    """The lines of all tables, each as a list of its cells."""
    lines = re.findall(r"^ *(.*) \\\\$", text, re.MULTILINE)
    return [[cell.strip() for cell in line.split("&")] for line in lines]


def test_a_table_says_what_is_proved_and_under_which_noise():
    result = symci.threshold("single", erasure="0.1")
    scanned, estimated = replace(result, last_proved=False), replace(result, certified=False)
    assert "depolarizing noise with erasure 0.1" in caption(result)
    assert "($1 - x$, $x/3$, $x/3$, $x/3$)" in caption(result)
    assert "The result is certified" in caption(result)
    assert "not proved to be the last" in caption(scanned)
    assert caption(estimated).count("certified") == caption(estimated).count("not certified") == 1
    assert "may be exact" in caption(replace(result, undecided_at=result.lower))
    erased = symci.threshold("single", "bb84", vary="erasure", at="0.01", digits=3)
    assert "erasure probability $e$" in caption(erased)
    assert "BB84 noise at $x$ = 0.01" in caption(erased)
    assert "not proved to be the last" in shown(scanned)["text/html"]


def test_enumerators_come_with_their_variable():
    spectrum = symci.spectrum("steane", "depolarizing", form="enumerator")
    text = " ".join(symci.latex(spectrum).split())
    assert "$q = x/(3 (1 - x))$" in text
    assert "$N = (1 - x)^7$" in text
    assert "$1 + 21 q^4 + 42 q^6$" in text
    assert "q = x/(3 (1 - x))" in shown(spectrum)["text/html"]


def test_the_column_of_qubits_is_n_and_is_infinite_for_a_limit(pages):
    result = symci.threshold("1-in-5")
    text = symci.latex([result, replace(result, code=symci.code("5-in-inf"))])
    assert [row[:2] for row in cells(text)] == [
        ["Code", "$n$"],
        ["1-in-5", "5"],
        [r"5-in-$\infty$", r"$\infty$"],
    ]
    assert "codes on $n$ qubits" in text
    assert pages([text]) == [1]


@pytest.mark.parametrize("n_digits", [30, 61, 2000])
def test_a_long_threshold_keeps_every_digit(n_digits):
    digits = Decimal("0.1" + str(7**3000)[: n_digits - 1])
    result = replace(symci.threshold("single", digits=3), lower=digits)
    column = [row[2] for row in cells(symci.latex(result)) if row[0] != "Code"]
    assert "".join(column).replace(r"\phantom{0.}", "") == str(digits)
    assert (len(column) > 1) == ("goes on in the line below" in caption(result)) == (n_digits > 30)


def test_a_long_name_keeps_every_letter():
    name = "abcdefghij" * 12
    result = symci.threshold(symci.code("single", name=name), digits=3)
    assert "".join(row[0] for row in cells(symci.latex(result))[1:]) == name


def test_no_threshold_takes_the_place_of_another():
    results = [
        symci.threshold("single", name, digits=n) for name in ("bb84", "two-pauli") for n in (3, 4)
    ]
    text = symci.latex(results)
    assert sorted(re.findall(r"0\.[0-9]+", text)) == ["0.110", "0.1100", "0.227", "0.2270"]


@pytest.mark.parametrize(
    ("name", "typeset"),
    [
        ("T21", "$T_{21}$"),
        ("surface:3", "distance-3 surface"),
        ("concat(steane,rep-z:3)", r"Steane $\circ$ rep$_Z$(3)"),
        ("frames(1-in-5,ZYX)", "1-in-5 (frame ZYX)"),
        ("concat(tree:1,1)", "concat(tree:1, 1)"),
        ("[a--b]*", "{[}a-{}-b]{*}"),
    ],
)
def test_names_are_set_as_in_a_paper(name, typeset):
    result = symci.threshold(symci.code("single", name=name), digits=3)
    assert cells(symci.latex(result))[1][0] == typeset


@pytest.mark.slow
def test_tables_of_crossings_and_values(pages):
    found = symci.crossing("single", "1-in-3", digits=4)
    crossings = [found, replace(found, certified=False), replace(found, levels=(), certified=False)]
    assert [row[4] for row in cells(symci.latex(crossings))[1:]] == [
        str(found.value),
        rf"{found.value}$^{{\dagger}}$",
        "no crossing found",
    ]
    assert "rests on a scan" in caption(crossings)

    half = value_under(symci.code("single"), symci.channel(), Fraction(3, 4), digits=3)
    tiny = replace(half, value=Decimal("1.25e-40"), rate=None, certified=False)
    assert cells(symci.latex([half, tiny]))[1:] == [
        ["single-qubit", "1", "0.75", "$-1.00$", "$-1.00$"],
        ["single-qubit", "1", "0.75", r"$\phantom{-}1.25 \times 10^{-40}$$^{\dagger}$", "--"],
    ]
    long = replace(half, value=Decimal(f"-0.{7**99}e-99"), rate=Decimal(f"0.{3**99}"))
    assert len(pages([symci.latex([*crossings, half, tiny]), symci.latex([half, long])])) == 2


def test_a_table_names_the_best_frame():
    result = symci.threshold("1-in-2", "biased:Z:10", digits=3, best_frame=True)
    assert cells(symci.latex(result))[1][0] == f"1-in-2 (best frame {result.frame})"
    assert "six ways" in caption(result)


@pytest.mark.slow
def test_the_long_numbers_of_a_calibration_fit(pages):
    idle = symci.channel(
        noise={"T1 (us)": [100, 210.5, 80], "T2 (us)": [90, 120, 33]}, duration="2us"
    )
    results = [
        symci.formula("1-in-3", idle),
        symci.spectrum("1-in-3", idle, form="enumerator"),
        symci.threshold("1-in-3", idle),
        value_under(symci.code("1-in-3"), idle, idle.level),
    ]
    fragments = list(map(symci.latex, results))
    assert len(pages(fragments)) == 4
    assert all(rate in fragments[0] for row in idle.rates() for rate in row)
    assert cells(fragments[3])[1][2].startswith(r"$\approx 0.02")


def test_error_rates_by_qubit_get_a_table_of_their_own():
    result = symci.threshold("1-in-3", noise=RATES[:3], digits=3)
    assert cells(symci.latex(result))[-2:] == [
        ["0, 2", "0.013", "0", "0.021"],
        ["1", "0.001", "0.002", "0.07"],
    ]


TERMS = st.sampled_from(["x", r"3 p_0^2 \* p_1", r"\eta(a - b)", r"(a + b) \* (c - d)", str(7**70)])


@settings(max_examples=15)
@given(st.lists(TERMS, min_size=1, max_size=20), st.integers(100, 220))
def test_broken_lines_fit_and_lose_nothing(terms, room):
    lines = broken(" - ".join(terms), room)
    joined = re.sub(r"\\q?quad|\\times| ", "", "".join(lines))
    assert joined == re.sub(r"\\\*| ", "", "-".join(terms))
    assert max(map(math_width, lines)) <= room + 1e-9


@pytest.mark.slow
def test_estimated_widths_are_close_to_those_of_tex(pages, tmp_path):
    text = "".join(formula.latex() for formula in one_page_formulas())
    displays = re.findall(r"\\begin\{(?:align|split)\}(.*?)\\end", text, re.DOTALL)
    lines = re.sub(r"\\label\{.*?\}|\\notag|\\q?quad|&", "", r"\\".join(displays)).split(r"\\")
    lines = [" ".join(line.split()) for line in lines]
    estimates = {rf"$\displaystyle {{}}{line}$": math_width(line) for line in lines}
    for words in ("distance-3 surface", "varying erasure with BB84", r"\textbf{0.1905}"):
        estimates[words] = text_width(words)
    pages(["".join(rf"\sbox0{{{each}}}\typeout{{WIDTH \the\wd0}}" for each in estimates)])
    widths = re.findall(r"WIDTH ([0-9.]+)pt", (tmp_path / "out.log").read_text(errors="replace"))
    for (line, estimate), width in zip(estimates.items(), map(float, widths), strict=True):
        assert 0.95 * width - 2 < estimate < 1.25 * width + 5, line


def test_the_reference_is_hollow(cli):
    out = cli("graph", "T21").out
    assert (out.count("fill=black"), out.count("fill=white"), out.count(r"\draw")) == (21, 1, 21)


def test_too_much_for_a_paper_is_refused(cli):
    status, out, err = cli("polys", "3-in-5", "--format", "latex")
    assert (status, out) == (2, "")
    assert re.search(r"has [\d,]+ terms.*formula.*json", err)
    assert "5,000,001 vertices" in cli("graph", "5-in-1000000").err


def shown(result):
    return DisplayFormatter().format(result)[0]


def first_name(result):
    html = shown(result)["text/html"]
    assert len(html) < 20_000
    return ElementTree.fromstring(f"<div>{html}</div>").find(".//code").text


@pytest.mark.parametrize(
    "make",
    [
        symci.code,
        symci.spectrum,
        symci.threshold,
        lambda code: symci.crossing(code, "single", digits=3),
        lambda code: value_under(code, symci.channel(), Fraction(1, 10)),
    ],
)
def test_jupyter_gets_well_formed_html(make):
    assert first_name(make(symci.code("3-in-3", name="<b>$x"))) == "<b>$x"


def test_states_and_long_codes_are_shown():
    state = symci.SymmetricState(4, (((1, 0), (0, 0)), ((0, 0), (0, 1))), name="<b>$x")
    threshold = replace(symci.threshold("single"), code=state)
    assert first_name(state) == first_name(threshold) == "<b>$x"
    assert cells(symci.latex(threshold))[1][:2] == [r"\textless{}b\textgreater{}\$x", "4"]
    assert shown(state)["text/html"].count("v-40.0") == 2
    assert first_name(symci.code("5-in-1000000")) == "5-in-1000000"


def test_jupyter_gets_a_formula_as_mathematics():
    text = shown(symci.formula("5-in-5", "bb84", erasure="0.1"))["text/markdown"]
    assert re.search(r"\$\$\n\\begin\{aligned\}\n&?I_c\(x\)[^$]*= 1 \+", text)
    assert "`bb84`" in text
    assert not re.search(r"\\(\*|label|notag|allow)", text)


def labels_of(text):
    return re.findall(r"\\label\{(.*?)\}", text)


def test_labels_hold_only_names():
    for digits, codes in ((4, ["steane"]), (9, ["steane", "single"])):
        results = [symci.threshold(code, "bb84", digits=digits) for code in codes]
        assert labels_of(symci.latex(results)) == ["tab:thresholds-steane-bb84"]
    for options, ending in (
        ({}, ""),
        ({"series": 2}, "-series"),
        ({"form": "integral"}, "-integral"),
    ):
        text = symci.formula("1-in-3", "bb84", **options).latex()
        assert labels_of(text)[0] == f"eq:1-in-3-bb84{ending}"


@pytest.mark.parametrize(
    "command",
    [
        "formula single",
        "polys single",
        "threshold single",
        "ci single --at 0.1",
        "crossing single 1-in-2",
    ],
)
def test_a_label_replaces_the_start_of_every_label(cli, command):
    first, *others = labels_of(cli(*command.split(), "--label", "my:label").out)
    assert first == "my:label"
    assert all(other.startswith("my:label:") for other in others)


def test_labels_within_one_text_differ():
    value = symci.coherent_information("five-qubit", noise=RATES).at(digits=4)
    text = symci.latex([symci.threshold("single"), value], label="tab:a")
    assert labels_of(text) == ["tab:a", "tab:a-2", "tab:a-2:rates"]


def test_a_label_that_cannot_be_used_is_refused(cli):
    for label in ("", "a}b", r"\x", "a b"):
        with pytest.raises(symci.InputError, match="A label has"):
            symci.formula("single").latex(label=label)
    with pytest.raises(symci.InputError, match="takes no label"):
        symci.latex("single", label="a")
    assert "different formats" in cli("threshold", "single", "--json", "--label", "a").err


def test_a_name_is_drawn_as_its_code():
    assert symci.latex("steane") == symci.latex(symci.code("steane"))


def test_values_fit_one_column_at_the_default_digits(cli):
    text = cli("ci", "five-qubit", "5-in-5", "--at", "0.195", "--format", "latex").out
    assert text.startswith(r"\begin{table}")


def test_a_crossing_says_what_is_exact_and_what_is_compared():
    erasure = symci.channel(vary="erasure", at=0)
    result = symci.crossing("five-qubit", "steane", erasure)
    text = " ".join(symci.latex(result).split())
    assert r"0.5$^{\ddagger}$" in text
    assert "information per logical qubit" in text
    state = symci.code({"n": 3, "rows": [[1, 0, 0, 0], [0, 0, 0, 1]]})
    mixed = symci.latex(symci.crossing("single", state, digits=4))
    assert "whole for a state" in " ".join(mixed.split())
