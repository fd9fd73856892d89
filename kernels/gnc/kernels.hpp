#pragma once

#include <cuda_runtime_api.h>

// What the host knows of the GNC kernels: the layout of a problem in device memory, and the launches.

namespace surefoot::cuda {

struct GncLink {
  int from;
  int to;
};

/// One end of an edge, as its row of the matrix sees it.
struct GncIncidence {
  int signed_edge;  ///< Twice the edge, plus one if the row is its `to`.
  int slot;         ///< The matrix entry towards its other end, or -1 if that is the ground.
};

enum class GncEnd : int { converged, out_of_iterations, pcg_failed };

struct GncOutcome {
  int iterations;
  GncEnd end;
};

/// A contracted problem. Vectors are column-major, `rows` by `dimension`; a link's end is -1 at the ground.
struct GncView {
  int rows;
  int dimension;
  int edges;
  int suspects;
  double threshold;

  // Uploaded.
  const GncLink* links;
  const double* weights;
  const double* differences;  ///< Column-major, `edges` by `dimension`.
  const double* min_weights;
  const int* incidence_start;
  const GncIncidence* incidences;
  const int* row_start;  ///< With `columns` and `entries`, the matrix in CSR form, diagonal included.
  const int* columns;

  // Scratch.
  double* entries;
  double* lower;  ///< With the next two, the tridiagonal part, laid out as cuSPARSE's gtsv2 takes it.
  double* diagonal;
  double* upper;
  double* right_hand_side;
  double* residual;
  double* direction;
  double* work;

  // Downloaded.
  double* x;
  double* gnc_weights;
  GncOutcome* outcome;
};

struct GncLimits {
  double continuation;
  int max_iterations;
  int max_pcg_iterations;
};

/// The whole GNC loop of each problem, in one thread block each. `views` is in device memory.
cudaError_t launch_gnc_blocks(const GncView* views, int problems, GncLimits limits, cudaStream_t stream);

/// The steps of the same loop for one problem over many blocks, around cuSPARSE and cuSOLVER.
/// A reduction leaves one partial result for each block; summing those in order is repeatable.
class GncGrid {
 public:
  static constexpr int max_blocks = 256;

  GncGrid(const GncView& view, cudaStream_t stream);

  [[nodiscard]] int blocks() const { return blocks_; }

  [[nodiscard]] cudaError_t reset() const;
  [[nodiscard]] cudaError_t assemble() const;
  /// residual = work = b - A x. `partial` gets the squared norm of that, and after max_blocks places of b,
  /// both scaled by the diagonal.
  [[nodiscard]] cudaError_t measure_residual(double* partial) const;
  [[nodiscard]] cudaError_t dot(const double* a, const double* b, double* partial) const;
  /// With work = A direction: steps x and the residual by error / curvature, and copies the residual to work.
  [[nodiscard]] cudaError_t advance(const double* error, const double* curvature) const;
  /// direction = work + (error / previous) direction; just work if `previous` is null.
  [[nodiscard]] cudaError_t update_direction(const double* error, const double* previous) const;
  /// Writes the matrix into a zeroed dense one, and the right-hand side into x.
  [[nodiscard]] cudaError_t scatter(double* dense) const;
  [[nodiscard]] cudaError_t largest_residual(double* partial) const;
  /// `partial` gets the number of weights that have not settled.
  [[nodiscard]] cudaError_t reweigh(double mu, double* partial) const;

 private:
  GncView view_;
  cudaStream_t stream_;
  int blocks_;
};

}  // namespace surefoot::cuda
