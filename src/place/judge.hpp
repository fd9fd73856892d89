#pragma once

#include "place/candidate.hpp"

// What counts as enough evidence for one place.

namespace surefoot::loop {

bool surfaces_fit(const Visibility& visibility);

double found_share(const Candidate& candidate);

/// Its surfaces and its images both support it, and agree with each other.
bool is_confirmed(const Candidate& candidate);

/// Confirmed with enough margin that other seeds need not be tried.
bool is_strongly_confirmed(const Candidate& candidate);

/// Ranks candidates; confirmed ones come first.
double strength_of(const Candidate& candidate);

/// Whether a distinct alignment fits so nearly as well that the best cannot be trusted.
bool rivals(const Candidate& other, const Candidate& best);

/// `rival` is such an alignment, or null.
PlaceResult judge(const VisitPair& pair, const Candidate& best, const Candidate* rival);

}  // namespace surefoot::loop
