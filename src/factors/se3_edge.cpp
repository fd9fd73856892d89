#include "factors/se3_edge.hpp"

namespace surefoot {
namespace {

Vec6 residual_of(const Edge<Se3>& edge, const Rigid& error) {
  if (edge.from != world_node) return log_se3(error);
  return (Vec6() << error.translation, log_so3(error.rotation)).finished();
}

Rigid error_of(const Edge<Se3>& edge, const Poses<Se3>& poses) {
  return edge.measured.to(poses[edge.from].to(poses[edge.to]));
}

}  // namespace

Vec6 edge_residual(const Edge<Se3>& edge, const Poses<Se3>& poses) {
  if (edge.model != nullptr) return edge.model->residual(poses[edge.from].to(poses[edge.to]), nullptr);
  return residual_of(edge, error_of(edge, poses));
}

template <>
Linearized<Se3>::Linearized(const Edge<Se3>& edge, const Poses<Se3>& poses) {
  const Rigid relative = poses[edge.from].to(poses[edge.to]);
  adjoint = surefoot::adjoint(relative.inverse());
  if (edge.model != nullptr) {
    residual = edge.model->residual(relative, &jacobian);
    return;
  }
  const Rigid error = edge.measured.to(relative);
  residual = residual_of(edge, error);
  jacobian = inverse_right_jacobian(residual);
  if (edge.from == world_node) jacobian.topRows<3>() << error.rotation, Mat3::Zero();
}

double g2o_cost(const Rigid& error, const Mat6& information) {
  const Eigen::Quaterniond turn(error.rotation);
  const Vec6 residual = (Vec6() << error.translation, std::copysign(2.0, turn.w()) * turn.vec()).finished();
  return residual.dot(information * residual);
}

double reported_cost(const Edge<Se3>& edge, const Poses<Se3>& poses) {
  if (edge.partial() || edge.model != nullptr)
    return Se3::quadratic(edge.information, edge_residual(edge, poses));
  return g2o_cost(error_of(edge, poses), edge.information);
}

}  // namespace surefoot
