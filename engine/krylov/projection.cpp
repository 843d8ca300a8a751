#include "engine/krylov/projection.hpp"

#include <algorithm>

#include "hmatrix/sweep/mode_lines.hpp"
#include "operators/space/diagonalise.hpp"
#include "support/dense.hpp"

namespace fracheat::detail {
namespace {

/// Some steps of the lines as columns, times the transpose of `factors`.
Eigen::MatrixXd combine(std::span<const double* const> lines, Range steps,
                        const Eigen::MatrixXd& factors, Queue queue) {
  Eigen::MatrixXd result(static_cast<Eigen::Index>(steps.size()), factors.rows());
  std::vector<const double*> in(lines.begin(), lines.end());
  for (const double*& line : in) line += steps.first;
  std::vector<double*> out;
  for (auto column : result.colwise()) out.push_back(column.data());
  Combination{in, out, steps.size(), factors.data(), out.size(), 1}.run(queue);
  return result;
}

}  // namespace

void Projection::find_modes() {
  const auto factor = basis_->mass_factor().triangularView<Eigen::Lower>();
  Eigen::MatrixXd stiffness = factor.solve(basis_->projected().stiffness).transpose();
  stiffness = factor.solve(stiffness).eval().selfadjointView<Eigen::Lower>();
  modes_ = factor.transpose().solve(diagonalise(stiffness));
  eigenvalues_ = stiffness.diagonal();
  amplitudes_ = modes_.transpose().lazyProduct(basis_->projected().loads);
}

void Projection::solve(std::span<const SampledProduct> products, TaskContext& context) {
  const Phase phase(context, "modes");
  products_ = products;
  find_modes();
  const auto modes = static_cast<std::size_t>(size());
  if (modes == 0) return;
  // An odd number of cache lines keeps the lines off the same sets.
  while (lines_.size() < products.size() * modes)
    lines_.push_back(solver_->device.allocate<double>(products[0].time.size() + 8).data());

  const auto lines_of = [&](std::size_t p) -> ModeLines {
    return {matrix_,
            {eigenvalues_.data(), modes},
            {amplitudes_.data() + p * modes, modes},
            products[p].time,
            std::span(lines_).subspan(p * modes, modes)};
  };
  const std::size_t items = lines_of(0).items();
  const std::size_t all = products.size() * items;
  const auto run = [&](Range some, Queue queue) {
    for (std::size_t first = some.first - some.first % items; first < some.end; first += items) {
      const Range own{std::max(some.first, first) - first, std::min(some.end - first, items)};
      lines_of(first / items).run(own, queue);
    }
  };
  solver_->run_tiles(context, "time lines", all, divide_up(all, context.threads), run);
}

Eigen::MatrixXd Projection::values(Range steps, Queue queue) const {
  return combine(std::span(lines_).first(products_.size() * size()), steps,
                 modes_.replicate(1, std::ssize(products_)), queue);
}

Eigen::RowVectorXd Projection::residual(std::size_t product, std::size_t step) const {
  const auto p = static_cast<Eigen::Index>(product);
  const double load = products_[p].time[step];
  Eigen::RowVectorXd factors = Eigen::RowVectorXd::Zero(std::ssize(products_) + 2 * size());
  factors[p] = load;
  for (Eigen::Index k = 0; k < size(); ++k) {
    const double x = lines_[p * size() + k][step];
    const double derivative = amplitudes_(k, p) * load - eigenvalues_[k] * x;
    factors.tail(2 * size()).head(size()) -= derivative * modes_.col(k).transpose();
    factors.tail(size()) -= x * modes_.col(k).transpose();
  }
  return factors;
}

Buffer<double> Projection::residual_norms(std::size_t product, TaskContext& context) const {
  const auto p = static_cast<Eigen::Index>(product);
  const SmallMatrices& sketched = basis_->sketched();
  const Eigen::MatrixXd mass = sketched.mass.lazyProduct(modes_);
  Eigen::MatrixXd factors(mass.rows(), size() + 1);
  factors.leftCols(size()) =
      mass * eigenvalues_.asDiagonal() - sketched.stiffness.lazyProduct(modes_);
  factors.col(size()) = sketched.loads.col(p) - mass.lazyProduct(amplitudes_.col(p));
  std::vector<const double*> lines(lines_.begin() + p * size(), lines_.begin() + (p + 1) * size());
  lines.push_back(products_[p].time.data());

  constexpr std::size_t block = 1024;
  Buffer<double> norms(matrix_->steps);
  const auto run = [&](Range blocks, Queue queue) {
    for (std::size_t b = blocks.first; b < blocks.end; ++b) {
      const Range steps = nth_part(b, block, norms.size());
      const Eigen::MatrixXd sketch = combine(lines, steps, factors, queue);
      Eigen::Map<Eigen::VectorXd>(&norms[steps.first], sketch.rows()) =
          sketch.cwiseAbs().rowwise().sum();
    }
  };
  solver_->run_tiles(context, "estimates", divide_up(norms.size(), block), 2, run);
  return norms;
}

}  // namespace fracheat::detail
