"""The null models as the questions by which a form lets one be chosen, the usual ones first."""

_OF_ONE = {
    "shift": "Clumped as they are, could the events have lain anywhere?",
    "csr": "Could the events have fallen anywhere, regardless of each other?",
    "heterogeneous": "Given that the density varies, could they have fallen at random?",
    "hard_core": "Apart from keeping a least distance, could they have fallen at random?",
    "soft_core": "Apart from hindering close neighbours, could they have fallen at random?",
    "thomas": "Could they be random clusters, with nothing more to explain?",
    "layered": "Given their heights, could they have fallen anywhere?",
    "random_labelling": "Given the places, were the values assigned at random?",
}
_OF_SEVERAL = {
    "independence": "Do they occur together or apart, by habitat or otherwise, as species may?",
    "heterogeneous": "Beyond their clumps and habitat, do they attract or avoid each other?",
    "random_labelling": "Given the places, were the types assigned at random, like dead and live?",
    "antecedent": "Did pattern 2 arise regardless of pattern 1, like seedlings among adults?",
    "toroidal_shift": "Are they independent of each other? For a plot that can be wrapped round.",
    "csr": "Could each have fallen anywhere, with no clumps of its own?",
    "linked_cluster": "Could pattern 2 have been scattered around pattern 1?",
}


def questions_for(case: str) -> dict[str, str]:
    """Return the question that each model answers for a case, by the model's name.

    >>> questions_for("one pattern")["csr"]
    'Could the events have fallen anywhere, regardless of each other?'
    """
    if case not in ("two patterns", "many types"):
        return _OF_ONE
    return _OF_SEVERAL | {name: text for name, text in _OF_ONE.items() if name not in _OF_SEVERAL}
