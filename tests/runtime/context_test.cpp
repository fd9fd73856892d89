#include <thread>

#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

std::vector<PoseGraph2d> hard_batch() {
  std::vector<PoseGraph2d> graphs;
  for (const auto model : {OutlierModel::random, OutlierModel::grouped, OutlierModel::local}) {
    auto [graph, truth] = simulate_graph_2d({.poses = 800, .rotation_noise = 0.02, .seed = graphs.size()});
    add_outliers(graph, truth, {model, 0.6});
    graphs.push_back(graph);
  }
  return graphs;
}

void expect_same_bits(const OptimizeResult2d& a, const OptimizeResult2d& b) {
  EXPECT_EQ(largest_difference(a.vertices, b.vertices), 0);
  EXPECT_EQ(a.chi2, b.chi2);
  EXPECT_EQ(a.rejected, b.rejected);
  EXPECT_EQ(a.message, b.message);
}

TEST(Context, GivesTheSameBitsOnOneAndTwoThreadsAloneOrInABatch) {
  const std::vector<PoseGraph2d> graphs = hard_batch();
  Context one({.backend = Backend::cpu, .threads = 1});
  Context two({.backend = Backend::cpu, .threads = 2});
  for (const auto method : {OptimizeMethod::robust, OptimizeMethod::degnc_laf}) {
    const std::vector<OptimizeResult2d> batch = optimize(two, graphs, with_method(method));
    for (std::size_t k = 0; k < graphs.size(); ++k) {
      expect_same_bits(optimize(one, graphs[k], with_method(method)), batch[k]);
      expect_same_bits(optimize(two, graphs[k], with_method(method)), batch[k]);
    }
  }
}

TEST(Context, SeparateContextsRunAtOnce) {
  const std::vector<PoseGraph2d> graphs = hard_batch();
  std::vector<OptimizeResult2d> results(graphs.size());
  {
    std::vector<std::jthread> threads;
    threads.reserve(graphs.size());
    for (std::size_t k = 0; k < graphs.size(); ++k)
      threads.emplace_back([&, k] { results[k] = solve(graphs[k]); });
  }
  for (std::size_t k = 0; k < graphs.size(); ++k) expect_same_bits(results[k], solve(graphs[k]));
}

TEST(Context, ABadGraphInABatchDoesNotStopTheOthers) {
  const PoseGraph2d good = simulate_graph_2d({.poses = 50}).graph;
  PoseGraph2d bad = good;
  bad.edges[3].T_from_to.x = NAN;
  Context context;
  for (const auto method : all_methods) {
    const auto results = optimize(context, {good, bad, {}, good}, with_method(method));
    EXPECT_EQ(results[0].status, Status::ok);
    EXPECT_EQ(results[1].status, Status::invalid_input);
    EXPECT_THAT(results[1].message, HasSubstr("edge 3"));
    EXPECT_THAT(results[2].message, HasSubstr("empty"));
    expect_same_bits(results[3], results[0]);
  }
}

TEST(Context, ProgressRisesToOneAndCancelsAtAnyPoint) {
  const PoseGraph2d graph = hard_batch()[1];
  Context context;
  OptimizeOptions options;
  std::vector<double> fractions;
  options.progress = [&](const Progress& progress) {
    fractions.push_back(progress.fraction);
    return true;
  };
  const OptimizeResult2d whole = optimize(context, graph, options);
  EXPECT_TRUE(std::ranges::is_sorted(fractions));
  EXPECT_EQ(fractions.back(), 1);

  for (const double stop_at : {0.0, 0.1, 0.3}) {
    options.progress = [&](const Progress& progress) { return progress.fraction < stop_at; };
    const OptimizeResult2d result = optimize(context, graph, options);
    EXPECT_EQ(result.status, Status::cancelled);
    EXPECT_FALSE(result.usable());
  }
  expect_same_bits(optimize(context, graph), whole);
}

TEST(Context, AnExceptionFromTheCallbackReachesTheCaller) {
  Context context;
  OptimizeOptions options;
  options.progress = [](const Progress& progress) {
    return progress.fraction < 0.1 ? true : throw Error("mine");
  };
  EXPECT_EQ(error_from([&] { optimize(context, hard_batch(), options); }), "mine");
}

TEST(Context, SaysWhichBackendReallyRan) {
  Context context({.backend = Backend::reference});
  const PoseGraph2d graph = simulate_graph_2d({.poses = 50}).graph;
  EXPECT_EQ(optimize(context, graph).backend, Backend::reference);
  const OptimizeResult2d direct = optimize(context, graph, with_method(OptimizeMethod::se_sync));
  EXPECT_EQ(direct.backend, Backend::cpu);
  EXPECT_THAT(direct.warnings, testing::ElementsAre(HasSubstr("ran on the cpu backend")));
}

TEST(Context, OptionsNameTheFieldThatIsWrong) {
  EXPECT_THAT(error_from([] { const Context context({.threads = -1}); }),
              HasSubstr("ContextOptions::threads"));
  OptimizeOptions options;
  options.max_iterations = 0;
  EXPECT_THAT(error_from([&] { options.validate(); }), HasSubstr("OptimizeOptions::max_iterations"));
}

}  // namespace
}  // namespace surefoot::test
