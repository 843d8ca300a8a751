#include "engine/krylov/basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/dense.hpp"
#include "support/hash.hpp"

namespace fracheat::detail {
namespace {

constexpr Eigen::Index sketch_size = 4;
/// Inner products cannot tell a smaller part of a vector well enough from rounding.
constexpr double least_share = 1e-5;

/// Gives a symmetric matrix one more row and column.
void add_border(Eigen::MatrixXd& matrix, const Eigen::VectorXd& border) {
  matrix.conservativeResize(border.size(), border.size());
  matrix.rightCols(1) = border;
  matrix.bottomRows(1) = border.transpose();
}

void add_column(Eigen::MatrixXd& matrix, const Eigen::VectorXd& column) {
  matrix.conservativeResize(Eigen::NoChange, matrix.cols() + 1);
  matrix.rightCols(1) = column;
}

/// Extends a Cholesky factor by a vector's products with those before it and with itself, unless
/// all but the share `negligible` of it lies in their span.
bool extend_factor(Eigen::MatrixXd& factor, Eigen::VectorXd products, double negligible) {
  const Eigen::Index old = factor.rows();
  factor.triangularView<Eigen::Lower>().solveInPlace(products.head(old));
  const double remainder = products[old] - products.head(old).squaredNorm();
  if (!(remainder > negligible * negligible * products[old])) return false;
  products[old] = std::sqrt(remainder);
  add_border(factor, products);
  return true;
}

/// Two columns share each entry that is read, and fill the lanes of any processor's vectors.
void apply_to_two(const SpatialOperator& rows, Basis::Column a, Basis::Column b, Range points) {
  const auto x = [=](std::size_t i) { return Eigen::Array2d(a.values[i], b.values[i]); };
  for (std::size_t i = points.first; i < points.end; ++i) {
    const auto keep = [&](const Eigen::Array2d& product, std::span<double> Basis::Column::*part) {
      const Eigen::Array2d divided = product / rows.masses[i];
      (a.*part)[i] = divided[0];
      (b.*part)[i] = divided[1];
    };
    if (rows.has_consistent_mass()) keep(rows.mass_times(i, x), &Basis::Column::mass);
    keep(rows.stiffness_times(i, x), &Basis::Column::stiffness);
  }
}

}  // namespace

Basis::Basis(const SolverContext& solver, const Domain& domain)
    : solver_(solver),
      operator_(domain, solver.phase("packing")),
      layout_(Layout::in_given_order(rows().size())),
      masses_(allocate().first(layout_.size)) {
  std::array<std::span<double>, sketch_size> random;
  for (std::span<double>& vector : random) random_.push_back((vector = allocate()).data());
  const std::uint64_t seed = scramble(solver.ranks.rank());
  solver.phase("first touch").loop(rows().size(), light_grain / 2, [&](Range some) {
    for (std::size_t i = some.first; i < some.end; ++i) {
      masses_[i] = rows().masses[i];
      const double scale = 1 / masses_[i];
      for (std::size_t k = 0; k < random.size(); ++k)
        random[k][i] = scale * (to_unit_interval(scramble(seed + i * random.size() + k)) - 0.5);
    }
  });
}

/// A vector whose ghosts and padding are 0. Its length is an odd number of cache lines, so that
/// vectors fall on different cache sets.
std::span<double> Basis::allocate() const {
  const std::size_t length = round_up(operator_.halo().extent, group_size) + 8;
  const std::span<double> array = solver_.device.allocate<double>(length);
  std::ranges::fill(array.subspan(rows().size()), 0);
  return array;
}

void Basis::begin(std::span<const SampledProduct> products, TaskContext& context) {
  loads_.clear();
  vectors_.clear();
  peaks_.clear();
  for (const SampledProduct& product : products) loads_.push_back(product.space.data());
  const Eigen::MatrixXd no_columns(sketch_size, 0);
  sketched_ = {no_columns, no_columns, multiply(random_, loads_, context)};
  projected_ = {{}, {}, Eigen::MatrixXd(0, std::ssize(loads_))};
  mass_factor_ = {};
}

std::span<const Basis::Column> Basis::find_residuals(const Eigen::MatrixXd& factors,
                                                     TaskContext& context) {
  const Phase phase(context, "full residual");
  const auto count = static_cast<std::size_t>(factors.rows());
  while (columns_.size() < vectors_.size() + count) {
    const std::span<double> values = allocate();
    columns_.push_back({values, rows().has_consistent_mass() ? allocate() : values, allocate()});
  }
  Vectors terms = loads_;
  for (const auto product : {&Column::mass, &Column::stiffness}) {
    for (std::size_t j = 0; j < vectors_.size(); ++j)
      terms.push_back((columns_[j].*product).data());
  }
  const std::span spare = std::span(columns_).subspan(vectors_.size(), count);
  std::vector<double*> residuals;
  for (const Column& column : spare) residuals.push_back(column.stiffness.data());
  solver_.run_tiles(context, "full residual",
                    Combination{terms, residuals, rows().size(), factors.data(), count, 1}, 8);
  return spare;
}

void Basis::add(std::span<const Candidate> candidates, TaskContext& context) {
  const Phase phase(context, "new vectors");
  std::vector<Column> fresh;
  for (const Candidate& candidate : candidates)
    fresh.push_back(columns_[vectors_.size() + candidate.spare]);
  apply_operator(fresh, phase);
  fresh = orthogonalise(fresh, candidates, context);
  apply_operator(fresh, phase);
  append(fresh, context);
  if (peaks_.empty()) find_peaks(phase);
}

Eigen::MatrixXd Basis::border(std::span<const Column> fresh, TaskContext& context) const {
  Vectors all = vectors_;
  Vectors products;
  for (const Column& column : fresh) {
    all.push_back(column.values.data());
    products.insert(products.end(), {column.mass.data(), column.stiffness.data()});
  }
  all.insert(all.end(), random_.begin(), random_.end());
  return multiply(all, products, context);
}

void Basis::append(std::span<const Column> fresh, TaskContext& context) {
  Vectors values;
  for (const Column& column : fresh) values.push_back(column.values.data());
  const Eigen::MatrixXd inner = border(fresh, context);
  const Eigen::MatrixXd loads = multiply(values, loads_, context);
  const Eigen::Index old = size();
  std::vector<Eigen::Index> kept(old);
  std::iota(kept.begin(), kept.end(), 0);
  for (Eigen::Index k = 0; k < std::ssize(fresh); ++k) {
    kept.push_back(old + k);
    if (!extend_factor(mass_factor_, inner.col(2 * k)(kept), least_share)) {
      kept.pop_back();
      continue;
    }
    add_border(projected_.stiffness, inner.col(2 * k + 1)(kept));
    projected_.loads.conservativeResize(size() + 1, Eigen::NoChange);
    projected_.loads.bottomRows(1) = loads.row(k);
    add_column(sketched_.mass, inner.col(2 * k).tail(sketch_size));
    add_column(sketched_.stiffness, inner.col(2 * k + 1).tail(sketch_size));
    const auto is_it = [&](const Column& column) { return column.values.data() == values[k]; };
    std::swap(columns_[vectors_.size()], *std::ranges::find_if(columns_, is_it));
    vectors_.push_back(values[k]);
  }
}

std::vector<Basis::Column> Basis::orthogonalise(std::span<const Column> fresh,
                                                std::span<const Candidate> candidates,
                                                TaskContext& context) const {
  const double shift = std::sqrt(candidates.front().shift) * std::sqrt(candidates.back().shift);
  const Eigen::MatrixXd lower = mass_factor_.triangularView<Eigen::Lower>();
  const Eigen::MatrixXd known = shift * lower.lazyProduct(lower.transpose()) + projected_.stiffness;
  Eigen::MatrixXd factor;
  for (Eigen::Index j = 0; j < size(); ++j) {
    if (!extend_factor(factor, known.col(j).head(j + 1), 0)) return {};
  }
  const Eigen::MatrixXd inner = border(fresh, context);
  std::vector<Eigen::Index> kept(size());
  std::iota(kept.begin(), kept.end(), 0);
  std::vector<Column> columns(columns_.begin(), columns_.begin() + size());
  for (Eigen::Index k = 0; k < std::ssize(fresh); ++k) {
    kept.push_back(size() + k);
    const Eigen::VectorXd products = shift * inner.col(2 * k) + inner.col(2 * k + 1);
    if (extend_factor(factor, products(kept), std::max(candidates[k].negligible, least_share))) {
      columns.push_back(fresh[k]);
    } else {
      kept.pop_back();
    }
  }

  // The last is replaced first, so that this can be done in place.
  const Eigen::Index count = factor.rows() - size();
  const Eigen::MatrixXd last =
      Eigen::MatrixXd::Identity(factor.rows(), factor.rows()).rightCols(count);
  const Eigen::MatrixXd factors =
      factor.triangularView<Eigen::Lower>().transpose().solve(last).reverse();
  std::vector<double*> arrays;
  for (const Column& column : columns) arrays.insert(arrays.begin(), column.values.data());
  solver_.run_tiles(
      context, "new vectors",
      Combination{arrays, std::span(arrays).first(count), rows().size(), factors.data()}, 8);
  return {columns.begin() + size(), columns.end()};
}

void Basis::apply_operator(std::span<const Column> columns, const ForRanges& for_ranges) const {
  for (const Column& column : columns) operator_.halo().fill(column.values);
  constexpr std::size_t block = 512;
  for_ranges(divide_up(rows().size(), block), 2, [&](Range blocks) {
    for (std::size_t b = blocks.first; b < blocks.end; ++b) {
      for (std::size_t k = 0; k < columns.size(); k += 2) {
        apply_to_two(rows(), columns[k], columns[std::min(k + 1, columns.size() - 1)],
                     nth_part(b, block, rows().size()));
      }
    }
  });
}

Eigen::MatrixXd Basis::multiply(const Vectors& vectors, const Vectors& others,
                                TaskContext& context) const {
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(std::ssize(vectors), std::ssize(others));
  InnerProducts products{vectors, others, masses_};
  Eigen::MatrixXd parts(sums.size(), static_cast<Eigen::Index>(products.items()));
  products.sums = parts.data();
  solver_.run_tiles(context, "inner products", products, 2);
  for (const auto part : parts.colwise()) sums.reshaped() += part;
  solver_.ranks.add_up(std::span(sums.data(), sums.size()));
  return sums;
}

void Basis::find_peaks(const ForRanges& for_ranges) {
  if (rows().size() == 0) return;
  peaks_.resize(vectors_.size());
  for_ranges(peaks_.size(), 1, [&](Range some) {
    for (std::size_t j = some.first; j < some.end; ++j) {
      const std::span values(vectors_[j], rows().size());
      peaks_[j] = std::ranges::max_element(values, {}, [](double x) { return std::abs(x); }) -
                  values.begin();
    }
  });
}

Eigen::MatrixXd Basis::at_peaks() const {
  return Eigen::MatrixXd::NullaryExpr(
      std::ssize(peaks_), size(),
      [&](Eigen::Index peak, Eigen::Index j) { return vectors_[j][peaks_[peak]]; });
}

}  // namespace fracheat::detail
