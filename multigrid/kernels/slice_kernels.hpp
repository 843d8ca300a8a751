#pragma once

#include "multigrid/cycle/stopping.hpp"
#include "multigrid/kernels/device_operation.hpp"
#include "support/pack.hpp"
#include "support/views.hpp"

// Multigrid on one slice of any sparse operator. An item is a group of points, which are the lanes.

namespace fracheat::detail {

template <class Real>
class SliceMatrix {
 public:
  explicit SliceMatrix(const DeviceOperation<Real>& operation)
      : starts_(view(operation.matrix.starts)),
        columns_(view(operation.matrix.columns)),
        values_(view(operation.matrix.values)),
        masses_(view(operation.matrix.masses)),
        diagonal_(view(operation.diagonal)),
        first_group_(operation.first_group) {}

  [[nodiscard]] FRACHEAT_INLINE bool has_masses() const { return masses_.size() > 0; }
  [[nodiscard]] FRACHEAT_INLINE bool has_diagonal() const { return diagonal_.size() > 0; }

  template <int Lanes>
  [[nodiscard]] FRACHEAT_INLINE Pack<Real, Lanes> diagonal(std::size_t index) const {
    return load<Lanes>(&diagonal_(index - first_group_ * group_size));
  }

  /// Calls visit(columns, values, masses) with the addresses of each entry of the rows from
  /// `index`.
  template <class Visit>
  FRACHEAT_INLINE void for_each_entry(std::size_t index, Visit visit) const {
    const std::size_t group = index / group_size - first_group_;
    const std::size_t end = starts_(group + 1) * group_size;
    for (auto k = starts_(group) * group_size + index % group_size; k < end; k += group_size)
      visit(columns_.data() + k, values_.data() + k, has_masses() ? masses_.data() + k : nullptr);
  }

 private:
  View<const std::size_t*> starts_;
  View<const int*> columns_;
  View<const Real*> values_;
  View<const Real*> masses_;
  View<const Real*> diagonal_;
  std::size_t first_group_;
};

/// out = base + (C - M (shift + jacobian)) in, with the masses M where there are any. That is a
/// transfer, or the defect after a sweep. With a diagonal it divides by that too, and is
/// Gauss-Seidel on one colour.
template <class Real>
struct SliceSweep {
  static constexpr auto label = "fracheat::Slice::sweep";
  SliceMatrix<Real> matrix;
  Real shift;
  /// These two are empty for zero.
  View<const Real*> jacobian;
  View<const Real*> base;
  View<const Real*> in;
  View<Real*> out;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    using Values = Pack<Real, lanes>;
    for (auto index = groups.first * group_size; index < groups.end * group_size; index += lanes) {
      Values sum = base.size() > 0 ? load<lanes>(&base(index)) : Values{};
      matrix.for_each_entry(index, [&](const int* columns, const Real* values,
                                       const Real* masses) FRACHEAT_INLINE_LAMBDA {
        Values entry = load<lanes>(values);
        if (masses != nullptr) {
          entry -= shift * load<lanes>(masses);
          if (jacobian.size() > 0)
            entry -= gather<lanes>(jacobian.data(), columns) * load<lanes>(masses);
        }
        sum += entry * gather<lanes>(in.data(), columns);
      });
      if (matrix.has_diagonal()) {
        Values diagonal = shift + matrix.template diagonal<lanes>(index);
        if (jacobian.size() > 0) diagonal += load<lanes>(&jacobian(index));
        sum /= diagonal;
      }
      store<lanes>(&out(index), sum);
    }
  }
};

/// r = scale (right - (shift M + K) u). Differences come first, so rounding scales with them and
/// not with u.
template <class Real>
struct SliceResidual {
  static constexpr auto label = "fracheat::Slice::residual";
  SliceMatrix<double> matrix;
  double shift;
  double scale;
  /// A residual below this multiple of u is dropped.
  double dead_band;
  View<const double*> right;
  View<const double*> u;
  View<Real*> r;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    for (auto index = groups.first * group_size; index < groups.end * group_size; index += lanes) {
      const auto own = load<lanes>(&u(index));
      auto outflow = matrix.diagonal<lanes>(index) * own;
      auto stored = own;
      matrix.for_each_entry(index, [&](const int* columns, const double* values,
                                       const double* masses) FRACHEAT_INLINE_LAMBDA {
        const auto other = gather<lanes>(u.data(), columns);
        outflow += load<lanes>(values) * (own - other);
        if (masses != nullptr) stored += load<lanes>(masses) * other;
      });
      const auto residual = load<lanes>(&right(index)) - shift * stored - outflow;
      store<lanes>(&r(index), scale * drop_below(residual, dead_band * own));
    }
  }
};

/// out = scale jacobian.
template <class Real>
struct SliceJacobian {
  static constexpr auto label = "fracheat::Slice::jacobian";
  double scale;
  View<const double*> jacobian;
  View<Real*> out;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    for (auto index = groups.first * group_size; index < groups.end * group_size; ++index)
      out(index) = static_cast<Real>(scale * jacobian(index));
  }
};

/// u += scale e, and the largest magnitudes of both, kept at the first item. It serves rows too.
template <class Real>
struct CorrectSlice {
  static constexpr auto label = "fracheat::Slice::correct";
  std::size_t item_size;
  double scale;
  View<const Real*> e;
  View<double*> u;
  View<Norms*> norms;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range items) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    Largest<double, lanes> correction;
    Largest<double, lanes> solution;
    for (std::size_t i = items.first * item_size; i < items.end * item_size; i += lanes) {
      const auto change = scale * convert<double, lanes>(load<lanes>(&e(i)));
      const auto sum = load<lanes>(&u(i)) + change;
      store<lanes>(&u(i), sum);
      correction.add(change);
      solution.add(sum);
    }
    norms(items.first) = {correction.value(), solution.value()};
  }
};

}  // namespace fracheat::detail
