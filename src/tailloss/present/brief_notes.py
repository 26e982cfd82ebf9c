"""The few notes that a terminal shows in full, and one line that names the others."""

from collections.abc import Iterable

from tailloss.core.notes import LEFT_OUT, Note, unsaid

_MOST_IN_FULL = 5
_LEAST_WEIGHT = 0.02
_OF_A_DOUBT = 0.1  # the weight of a note on a whole file, which has no share
# A note weighs its share of the exposure, times a rough rank of how far its kind can move VaR.
_RANKS = {
    "synthetic different_currencies different_bases custom_mean_pd cost_of_move": 100.0,
    "distressed_unrated distressed_price distress_untested partly_in_default": 10.0,
    "assumed_rating protection_sold possible_total unproven_total unconverted_rows": 3.0,
    "fallback_lgd no_quote beyond_history spread_floor spread_cap rates_not_counted": 0.25,
    "merged converted shipped_spreads shipped_base_rate base_rate_date no_long_run_spreads "
    "unused_columns unused_date sector_spelling rating_by_letter stored_portfolio government "
    "riskless_government safe_government described_seniority par_coupon model_price": 0.0,
}
_RANK_OF = {key: rank for keys, rank in _RANKS.items() for key in keys.split()}
_OF_ROWS_LEFT_OUT = 0.5  # the account has shown them


def brief_notes(notes: Iterable[Note], where_all_are: str) -> list[str]:
    """Return lines: the weightiest notes first, and then each other one's key and share."""
    ranked = sorted(unsaid(notes), key=lambda note: -_weight(note))
    first = [note for note in ranked[:_MOST_IN_FULL] if _weight(note) >= _LEAST_WEIGHT]
    if len(ranked) <= _MOST_IN_FULL // 2:
        first = ranked
    lines = [f"  {place}. {note}" for place, note in enumerate(first, 1)]
    if lines:
        lines.insert(0, "Notes, the one that matters most first:")
    if rest := unsaid(ranked[len(first) :]):
        named = ", ".join(dict.fromkeys(map(_in_a_word, rest)))
        lines.append(f"{'Lesser notes' if first else 'Notes'} ({where_all_are}): {named}.")
    return lines


def _weight(note: Note) -> float:
    key = note.key.removeprefix("traded_")
    rank = _RANK_OF.get(key, _OF_ROWS_LEFT_OUT if key.startswith(LEFT_OUT) else 1.0)
    return rank * (note.share or _OF_A_DOUBT)


def _in_a_word(note: Note) -> str:
    share = f"{note.share:.1%}" if note.share >= 0.0005 else "under 0.1%"
    return note.key.replace("_", " ") + f" {share}" * bool(note.share)
