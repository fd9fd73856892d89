#include "graph/online/gatekeeper.hpp"

#include <bit>

#include "graph/robust/screening.hpp"

namespace surefoot {
namespace {

/// A factor passes within this many gates. True closures in the public graphs reach about 6.
constexpr double passing_online_gates = 8;
/// Where the noise is below the stated one, its tail still reaches this many times the fitted scale.
constexpr double tail_over_scale = 30;
/// A closure whose poses the map knows this many times less well than it does, in variance, could fit by
/// chance and would then bend the map. It needs a neighbour's support or a review, until a review has
/// measured the noise and while over `hostile_share` of the factors fail.
constexpr double risky_influence = 400;
constexpr double hostile_share = 0.02;
/// This many priors or sightings that fail in a row suggest that the estimate is what is wrong.
constexpr int suspicious_run = 3;
/// The first review, which measures the noise scale. Later ones come each time the tested factors have
/// doubled.
constexpr std::uint64_t first_review = 8;

/// Whether a closure asks for a larger correction than usual drift explains. The stated noise may allow far
/// more.
template <class G>
bool asks_for_much(const Edge<G>& edge, Smoother<G>& smoother) {
  constexpr double usual_drift = 0.05;  // Of the distance travelled.
  const auto [low, high] = std::minmax(edge.from, edge.to);
  double travelled = 0;
  for (int node = low; node < high && low != world_node; ++node)
    travelled += (G::position(smoother.estimate(node + 1)) - G::position(smoother.estimate(node))).norm();
  return (G::position(smoother.estimate(edge.from) * edge.measured) - G::position(smoother.estimate(edge.to)))
             .norm() > usual_drift * travelled;
}

/// Whether two closures join the same two stretches, and the correction that one asks for suits the other.
template <class G>
bool support_each_other(const Edge<G>& a, const Edge<G>& b, Smoother<G>& smoother) {
  const auto [a_low, a_high] = std::minmax(a.from, a.to);
  const auto [b_low, b_high] = std::minmax(b.from, b.to);
  if (std::abs(a_low - b_low) > neighbour_window || std::abs(a_high - b_high) > neighbour_window)
    return false;
  const auto claim = [&](const Edge<G>& edge, int low) {
    return smoother.estimate(low) * (edge.from == low ? edge.measured : edge.measured.inverse());
  };
  const auto moved = claim(a, a_low) * smoother.estimate(a_high).to(smoother.estimate(b_high));
  const auto wanted = claim(b, b_low);
  const double miss = (G::position(wanted) - G::position(smoother.estimate(b_high))).norm();
  const double left = (G::position(wanted) - G::position(moved)).norm();
  return left < miss / 4 ||
         left * left * b.information.matrix()(0, 0) < passing_online_gates * gate_of(G::dimension);
}

}  // namespace

template <class G>
double Gatekeeper<G>::scale() const {
  return std::max(state.noise_scale, std::min(1.0, tail_over_scale * state.noise_scale));
}

template <class G>
std::vector<FactorId> Gatekeeper<G>::admit(FactorId id, const Ledger<G>& ledger, Smoother<G>& smoother) {
  const Edge<G>& edge = ledger.factors[id].edge;
  // Priors may turn the map by any angle as they accumulate, which only a global solve follows.
  if (edge.from == world_node) is_due_ |= std::has_single_bit(++state.priors);
  if (edge.trusted || edge.rank == 0) return {id};
  ++state.tested;
  state.suspicion += state.ambiguous;
  const Innovation innovation = smoother.innovation(edge);
  const bool passes = innovation.chi2 <= passing_online_gates * gate_of(edge.rank) * scale();
  const bool wary = (state.reviewed == 0 && asks_for_much(edge, smoother)) ||
                    static_cast<double>(state.failed) > hostile_share * static_cast<double>(state.tested);
  state.failed += passes ? 0 : 1;
  const std::size_t sort = ledger.factors[id].given.index();
  if (sort == 0 && (!passes || (wary && innovation.influence > risky_influence)))
    return admit_closure(id, passes, ledger, smoother);
  failed_in_a_row_[sort] = passes ? 0 : failed_in_a_row_[sort] + 1;
  state.suspicion += failed_in_a_row_[sort] >= suspicious_run ? 1 : 0;
  return passes ? std::vector{id} : std::vector<FactorId>();
}

template <class G>
std::vector<FactorId> Gatekeeper<G>::admit_closure(FactorId id, bool passes, const Ledger<G>& ledger,
                                                   Smoother<G>& smoother) {
  const auto partner = std::ranges::find_if(doubtful_, [&](const Doubtful& other) {
    const auto& factor = ledger.factors[other.id];
    return factor.decision == Decision::rejected &&
           support_each_other(factor.edge, ledger.factors[id].edge, smoother);
  });
  if (partner != doubtful_.end() && passes && partner->waiting) {
    const FactorId other = partner->id;
    doubtful_.erase(partner);
    --waiting_;
    // The map may have been that uncertain, or that far off, because a false closure bent it.
    state.suspicion += state.failed > 0 ? 1 : 0;
    return {id, other};
  }
  state.suspicion += partner != doubtful_.end() ? 1 : 0;
  doubtful_.push_back({id, smoother.size(), passes});
  waiting_ += passes ? 1 : 0;
  return {};
}

template <class G>
bool Gatekeeper<G>::wants_review(int nodes) {
  std::erase_if(doubtful_, [&](const Doubtful& closure) {
    if (nodes - closure.nodes <= neighbour_window) return false;
    waiting_ -= closure.waiting ? 1 : 0;
    state.suspicion += closure.waiting ? 1 : 0;
    return true;
  });
  return is_due_ || state.suspicion >= state.patience ||
         state.tested >= std::max(first_review, 2 * state.reviewed);
}

// Reviews that change nothing become rarer, so that a stream of false clusters costs only a few of them.
template <class G>
void Gatekeeper<G>::note_review(const GraphReport& report, bool changed_decisions) {
  if (state.suspicion >= state.patience)
    state.patience = changed_decisions ? state.patience + 1 : 2 * state.patience;
  state.reviewed = state.tested;
  state.suspicion = 0;
  state.ambiguous = report.status == Status::ok || report.status == Status::degenerate ? 0 : 1;
  if (report.usable()) state.noise_scale = report.noise_scale;
  doubtful_.clear();
  waiting_ = 0;
  is_due_ = false;
}

template class Gatekeeper<Se2>;
template class Gatekeeper<Se3>;

}  // namespace surefoot
