// A host that instantiates the same templates of Eigen and TBB as the library does, with other
// flags. Those change how Eigen allocates, and the layout of a flow graph's nodes.

#define TBB_PREVIEW_FLOW_GRAPH_FEATURES 1

#include <oneapi/tbb/flow_graph.h>
#include <Eigen/SparseCholesky>

#include <cmath>
#include <iostream>
#include <numbers>
#include <vector>

#include <fracheat/eigen.hpp>
#include <fracheat/fracheat.hpp>

int main() {
  constexpr int size = 200;
  const double angle = std::numbers::pi / (size + 1);
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::VectorXd mode(size);
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(i, i, 2);
    if (i > 0) entries.insert(entries.end(), {{i, i - 1, -1}, {i - 1, i, -1}});
    mode[i] = std::sin(angle * (i + 1));
  }
  Eigen::SparseMatrix<double> stiffness(size, size);
  stiffness.setFromTriplets(entries.begin(), entries.end());

  Eigen::VectorXd initial;
  tbb::flow::graph graph;
  tbb::flow::continue_node<tbb::flow::continue_msg> node(graph, [&](tbb::flow::continue_msg) {
    initial = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(stiffness).solve(mode);
  });
  node.try_put({});
  graph.wait_for_all();

  const fracheat::EigenCsr rows(stiffness);
  const fracheat::Solution u =
      fracheat::solve(fracheat::MatrixProblem{.order = 0.5,
                                              .stiffness = rows.view(),
                                              .time = {.end = 1e6, .steps = 400},
                                              .initial = fracheat::as_input(initial)});
  const double eigenvalue = 2 - 2 * std::cos(angle);
  const double decay = u(400, size / 2) / initial[size / 2];
  std::cout << "the slowest mode decays to " << decay << '\n';
  return std::abs(decay - fracheat::mittag_leffler(0.5, -1e3 * eigenvalue)) < 1e-4 ? 0 : 1;
}
