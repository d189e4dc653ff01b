"""Each recipe writes some artifacts into a folder, through symci's public API alone."""

from recipes import (
    algebra,
    booklet,
    correlations,
    crossings,
    families,
    infinite,
    long_codes,
    records,
    searches,
    simplex,
    thresholds,
)

RECIPES = {
    "thresholds": thresholds.table,
    "polynomials": algebra.polynomials,
    "formulas": algebra.formulas,
    "gains": families.gains_and_surfaces,
    "rates": families.rate_planes,
    "sketches": families.sketches,
    "system-5": searches.five_qubits,
    "system-6": searches.six_qubits,
    "exhaustive": searches.surfaces,
    "leaderboard": searches.leaderboard,
    "best-cats": long_codes.best_cats,
    "long-cats": long_codes.surface,
    "three-levels": searches.three_levels,
    "crossings": crossings.topological,
    "correlations": correlations.table,
    "state-sizes": records.sizes,
    "state-thresholds": records.figure,
    "simplex": simplex.simplex,
    "booklet": booklet.booklet,
}
# These replace the record states with whatever a new search finds, so they run only by name.
RECORD_SEARCHES = {
    "records": records.records,
    "records-inf": infinite.records,
    "simplex-states": simplex.find_states,
}
