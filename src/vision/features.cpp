#include "vision/features.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <opencv2/features2d.hpp>

namespace surefoot::loop {
namespace {

cv::Ptr<cv::Feature2D> make_detector(FeatureKind kind) {
  // Half the usual contrast threshold, because rooms are dim and blurred.
  if (kind == FeatureKind::sift) return cv::SIFT::create(3000, 3, 0.02);
  // Few levels and a narrow border: a third faster than the defaults, and it covers more of the image.
  return cv::ORB::create(1000, 1.4F, 4, 19, 0, 2, cv::ORB::FAST_SCORE, 31, 15);
}

Features detect_features(const GreyView& image, FeatureKind kind) {
  // Neither detector finds features in a smaller image, and its upper pyramid levels would be empty.
  constexpr int min_side = 48;
  if (std::min(image.width, image.height) < min_side) return {};
  const cv::Mat pixels(image.height, image.width, CV_8UC1, const_cast<std::uint8_t*>(image.data),
                       image.stride);
  std::vector<cv::KeyPoint> points;
  cv::Mat descriptors;
  make_detector(kind)->detectAndCompute(pixels, cv::noArray(), points, descriptors);

  // The order of OpenCV's points may depend on its threads.
  std::vector<int> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int k) {
    return std::tuple(points[k].pt.y, points[k].pt.x, points[k].size, points[k].angle);
  });
  Features features;
  for (const int k : order) {
    features.pixels.push_back({points[k].pt.x, points[k].pt.y});
    if (kind == FeatureKind::orb) {
      std::memcpy(&features.bits.emplace_back(), descriptors.ptr(k), sizeof(simd::Bits256));
      continue;
    }
    // RootSIFT: the Euclidean distance between these vectors is the Hellinger distance between the
    // histograms.
    const float* histogram = descriptors.ptr<float>(k);
    const float sum = std::accumulate(histogram, histogram + Features::sift_size, 1e-6F);
    for (int bin = 0; bin < Features::sift_size; ++bin)
      features.vectors.push_back(std::sqrt(histogram[bin] / sum));
  }
  return features;
}

}  // namespace

const Vision& opencv_vision() {
  static constexpr Vision vision{detect_features};
  return vision;
}

}  // namespace surefoot::loop
