"""The columns of the tables of ``circumcircle``."""

from geopp.toolkit.reporting.fields import CURVE_FIELDS, PART, REASON, TWO_TYPES, TYPE, Field

_CLASS = {
    "r": Field("Circle radius", "The upper end of the class of radii.", "length"),
    "circles": Field("Circles", "The number of circles scored."),
}
_CIRCLE = {
    "r": Field("Radius", "The radius of the circle.", "length"),
    "area": Field("Area", "The area of the circle that lies in the region.", "area"),
    "events": Field("Events", "The number of events in the circle."),
}
_MIXTURE = {
    "richness": Field("Richness", "The number of types in a circle."),
    "diversity": Field("Simpson's diversity", "1 − Σp², where p are the types' shares."),
    "evenness": Field("Evenness", "1 / (richness · Σp²)."),
}
_COVARIANCES = {
    "covariance": Field("Covariance", "Above 0 where the two types' residuals vary together."),
    "contrast_covariance": Field("Covariance of contrasts", "The same for their contrasts."),
}
_BEST = {
    "rank": Field("Rank", "1 for the most extreme circle."),
    "p_value": Field("p-value", "Against the most extreme circle of each simulation."),
    "significant": Field("Significant", "Whether that p-value is at most α."),
    "finding": Field("Finding", "The same in words."),
    **REASON,
}
_RESIDUALS = {
    "mean_z": Field("Mean residual", "The mean Freeman–Tukey residual z."),
    "variance_z": Field("Variance of residuals", "The variance of z."),
}

SCORE_FIELDS = {
    **TYPE,
    **_CIRCLE,
    "expected": Field("Expected events", "The number that an even density would give."),
    "z": Field("Residual z", "The Freeman–Tukey residual of the count."),
    "ring_events": Field("Events in the ring", "The count in the ring out to √2 · r."),
    "ring_expected": Field("Expected in the ring", "The number expected there."),
    "ring_z": Field("Residual of the ring", "The residual of the ring's count."),
    "contrast": Field("Contrast Z", "(z − ring_z) / √2: high in a patch, and low in a gap."),
    "other_events": Field("Events of the other type", "Their number in the circle."),
    "other_expected": Field("Expected of the other type", "The number expected of them."),
    "other_z": Field("Residual of the other type", "The residual of their count."),
    "other_contrast": Field("Contrast of the other type", "Their contrast with the ring."),
    **_COVARIANCES,
}
LISTED_FIELDS = SCORE_FIELDS | {
    "event_*": Field("Defining event", "The row of each of the three events, counted from 0.")
}
BEST_FIELDS = {
    **SCORE_FIELDS,
    **_BEST,
    "p_other": Field("p of the other type", "For other_z, against each simulation's greatest."),
}
DIVERSE_FIELDS = _CIRCLE | _MIXTURE | _BEST
PROFILE_FIELDS = {
    **PART,
    **_CLASS,
    "trios": Field("Trios", "The number of trios that those circles stand for."),
    **_RESIDUALS,
    "contrast_variance": Field("Mean Z²", "It peaks at the scale of the patches and gaps."),
    "circles_*": Field("Patch or gap circles", "The circles with Z > 0, or with Z < 0."),
    "mean_z_*": Field("Mean residual of patches or gaps", "The mean z of those circles."),
    "contrast_variance_*": Field("Mean Z² of patches or gaps", "The mean Z² of those circles."),
    **REASON,
}
TESTED_FIELDS = {
    "statistic": Field("Statistic", "The quantity that the curve shows."),
    **PART,
    **CURVE_FIELDS,
    "r": _CLASS["r"],
}
RESPONSE_FIELDS = {
    **TWO_TYPES,
    "kind": Field("Kind of circle", "'empty' of the first type, or a 'gap' with z < −1.96."),
    **_CLASS,
    "area": Field("Mean area", "The mean area of the circles in the region.", "area"),
    "mean_events": Field("Mean events", "The mean count of the second type."),
    "mean_expected": Field("Mean expected", "The mean count that an even density would give."),
    **_RESIDUALS,
    **REASON,
}
COVARIANCE_FIELDS = TWO_TYPES | _CLASS | _COVARIANCES | REASON
DIVERSITY_FIELDS = _CLASS | _MIXTURE | REASON
