#pragma once

#include <span>

#include "factors/factor_model.hpp"

namespace surefoot {

/// The node at the identity that never moves. A prior is an edge from it.
inline constexpr int world_node = 0;

/// The coordinates of a step that turn a pose, as bits. A landmark has them held.
template <class G>
inline constexpr unsigned rotation_coordinates = (1U << G::dof) - (1U << G::dimension);

/// A measurement between two nodes.
template <class G>
struct Edge {
  [[nodiscard]] bool partial() const { return rank < G::dof; }

  int from = world_node;
  int to = world_node;
  typename G::Pose measured{};
  /// The weight of edge_residual().
  typename G::Symmetric information = G::diagonal(0, 0);
  /// The chordal cost's weights of rotation and translation. They are positive even on a partial edge, so
  /// that the linear systems of the initialisation stay regular.
  double kappa = 0;
  double tau = 0;
  int rank = G::dof;      ///< Of the information.
  bool suspect = false;   ///< A loop closure, or odometry that the caller doubts as much.
  bool trusted = false;   ///< No method may reject it.
  bool odometry = false;  ///< The first edge between two poses adjacent in id order.
  bool holds = false;     ///< A pin that holds `to` exactly at `measured`. It has no information.
  /// If set, it gives the residual, and `measured` only serves to start from.
  const FactorModel<G>* model = nullptr;
};

/// Some of a graph's edges. The position in this list is the edge's link in the Cholesky pattern.
template <class G>
struct EdgeList {
  [[nodiscard]] int size() const { return static_cast<int>(chosen.size()); }
  [[nodiscard]] const Edge<G>& operator[](int link) const { return all[chosen[link]]; }

  std::span<const Edge<G>> all;
  std::span<const int> chosen;
};

/// An edge's residual, which changes by jacobian (x_to - adjoint x_from) for steps x of its two poses.
template <class G>
struct Linearized {
  Linearized(const Edge<G>& edge, const Poses<G>& poses);

  typename G::Vector residual;
  typename G::Matrix jacobian;
  typename G::Matrix adjoint;
};

}  // namespace surefoot
