#include "multigrid/cycle/slice_stages.hpp"

#include <algorithm>
#include <optional>
#include <type_traits>
#include <vector>

#include "multigrid/cycle/precision.hpp"
#include "multigrid/kernels/row_kernels.hpp"
#include "multigrid/kernels/row_transfer_kernels.hpp"
#include "multigrid/kernels/slice_kernels.hpp"
#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

using Kind = Operation::Kind;

template <class Real>
RowStencilView<Real> upload(const RowStencil& stencil, double scale, Device& device) {
  return {stencil.shape, view(device.upload(stencil.rows)),
          view(device.upload<Real>(stencil.stiffness, scale)),
          view(device.upload<Real>(stencil.volumes, 1))};
}

template <class Real>
class StagesOfSlice final : public SliceStages {
 public:
  StagesOfSlice(Plan& plan, Device& device, const ForRanges& for_ranges)
      : plan_(&plan),
        unit_(plan.spectrum.largest_diagonal > 0 ? plan.spectrum.largest_diagonal : 1),
        residual_(plan.operation(0), 1, device, for_ranges),
        fields_(plan.levels.size() * Field::roles),
        norms_(device.zeros<Norms>(plan.layout().items())) {
    if (const auto& finest = plan.levels[0].rows) exact_rows_ = upload<double>(*finest, 1, device);
    for (std::size_t level = 0; plan.levels[level].rows; ++level) add_rows(level, device);
    for (Operation& operation : plan.operations) {
      auto& copy = operations_.emplace_back();
      if (operation.kind != Kind::residual) copy.emplace(operation, 1 / unit_, device, for_ranges);
    }
    plan.drop_matrices(for_ranges);
    for (const Stage& stage : plan.stages) {
      std::span<Real>& field = fields_[stage.out.number()];
      if (field.empty() && !stage.out.is_callers())
        field = device.zeros<Real>(plan.layout(stage.out.level).extent(), for_ranges);
    }
  }

  void clear(const ForRanges& for_ranges) override {
    for (const std::span<Real> field : fields_) {
      for_ranges(field.size(), 8 * light_grain,
                 [&](Range some) { std::fill_n(field.data() + some.first, some.size(), 0); });
    }
  }

  double begin(const SliceEquation& equation) override {
    equation_ = equation;
    // A shift far above A makes A irrelevant, and could overflow a float. So it is capped.
    const double shift = std::min(equation.shift, (is_single ? 1e6 : 1e100) * unit_);
    shift_ = static_cast<Real>(shift / unit_);
    scale_ = shift / equation.shift / unit_;
    equation_.amplitude =
        is_single || equation.jacobian.empty() ? usable_amplitude(equation.amplitude, scale_) : 1;
    return equation_.amplitude;
  }

  [[nodiscard]] Correction correction() const override {
    return std::span<const Real>(fields_[Field{0, Field::Role::correction}.number()])
        .first(plan_->layout().size);
  }
  [[nodiscard]] Norms norms() const override { return largest(norms_); }

  [[nodiscard]] Lines lines(Field which, std::size_t /*leaf*/) const override {
    if (which.role == Field::Role::solution)
      return {std::as_writable_bytes(equation_.u).data(), sizeof(double)};
    return {std::as_writable_bytes(fields_[which.number()]).data(), sizeof(Real)};
  }

  void run(std::size_t s, Range items, Range /*leaves*/, Queue queue) const override {
    const Stage& stage = plan_->stages[s];
    const Operation& operation = plan_->operation(s);
    if (operation.kind == Kind::correct) {
      return launch(queue, items,
                    CorrectSlice<Real>{plan_->layout().item_size(), equation_.amplitude,
                                       field(stage.in), view(equation_.u), view(norms_)});
    }
    if constexpr (is_single) {
      if (std::max(stage.in.level, stage.out.level) < rows_.size()) {
        if (plan_->levels[0].rows->dimension == 2) return run_in_rows<2>(stage, items, queue);
        return run_in_rows<4>(stage, items, queue);
      }
    }
    run_sparse(stage,
               {items.first * operation.groups_in_item, items.end * operation.groups_in_item},
               queue);
  }

 private:
  static constexpr bool is_single = std::is_same_v<Real, float>;

  struct Rows {
    RowStencilView<float> stencil;
    /// From the next coarser level and to it, if that is in rows too.
    std::optional<RowTransferView> up{};
    std::optional<RowTransferView> down{};
  };

  void add_rows(std::size_t level, Device& device) {
    const RowStencil& fine = *plan_->levels[level].rows;
    Rows& rows = rows_.emplace_back(Rows{upload<float>(fine, 1 / unit_, device)});
    const std::optional<RowStencil>& coarse = plan_->levels[level + 1].rows;
    if (!coarse) return;
    const std::size_t width = coarse->shape.pitch() + fine.shape.pitch();
    const auto with_scratch_for = [&](std::size_t items) -> RowTransferView {
      return {view(device.upload(fine.transfer.runs)),
              view(device.upload<float>(fine.transfer.weights, 1)), coarse->shape,
              view(device.allocate<float>(items * width), width)};
    };
    rows.up = with_scratch_for(fine.shape.rows);
    rows.down = with_scratch_for(coarse->shape.rows);
  }

  [[nodiscard]] View<Real*> field(std::optional<Field> which) const {
    return which ? view(fields_[which->number()]) : View<Real*>();
  }

  void run_sparse(const Stage& stage, Range groups, Queue queue) const {
    const Kind kind = plan_->operations[stage.operation].kind;
    if (kind == Kind::residual) {
      const double dead_band = equation_.dead_band * (equation_.shift + unit_);
      return launch(
          queue, groups,
          SliceResidual<Real>{SliceMatrix<double>(residual_), equation_.shift,
                              scale_ / equation_.amplitude, dead_band, view(equation_.right),
                              view(equation_.u), field(stage.out)});
    }
    if (kind == Kind::convert) {
      return launch(queue, groups,
                    SliceJacobian<Real>{scale_, view(equation_.jacobian), field(stage.out)});
    }
    launch(queue, groups,
           SliceSweep<Real>{SliceMatrix<Real>(*operations_[stage.operation]), shift_,
                            field(stage.jacobian), field(stage.base), field(stage.in),
                            field(stage.out)});
  }

  template <int Sides>
  void run_in_rows(const Stage& stage, Range rows, Queue queue) const {
    const Operation& operation = plan_->operations[stage.operation];
    const auto go = [&](const auto& kernel) { launch(queue, rows, kernel); };
    const View<float*> out = field(stage.out);
    if (operation.kind == Kind::residual) {
      return go(RowResidual<Sides>{*exact_rows_, equation_.shift, scale_ / equation_.amplitude,
                                   equation_.dead_band, view(equation_.right), view(equation_.u),
                                   out});
    }
    if (operation.kind == Kind::convert)
      return go(RowJacobian{*exact_rows_, scale_, view(equation_.jacobian), out});

    const DeviceMatrix<float>& matrix = operations_[stage.operation]->matrix;
    const Rows& fine = rows_[std::min(stage.in.level, stage.out.level)];
    if (operation.kind == Kind::relax) {
      return go(RowRelax<Sides>{fine.stencil, shift_, operation.colours.first,
                                matrix.columns.empty(), field(stage.base), out,
                                field(stage.jacobian)});
    }
    if (operation.kind == Kind::combine)
      return go(RowDefect<Sides>{fine.stencil, field(stage.in), out});
    if (stage.in.level > stage.out.level)
      return go(RowInterpolate{fine.stencil, AcrossRows(matrix), *fine.up, field(stage.in), out});
    go(RowRestrict{fine.stencil, AcrossRows(matrix), *fine.down, field(stage.in), out});
  }

  const Plan* plan_;
  /// The cycle's equations are divided by this.
  double unit_;
  DeviceOperation<double> residual_;
  std::optional<RowStencilView<double>> exact_rows_;
  std::vector<Rows> rows_;
  std::vector<std::optional<DeviceOperation<Real>>> operations_;
  /// By Field::number.
  std::vector<std::span<Real>> fields_;
  std::span<Norms> norms_;

  SliceEquation equation_;
  Real shift_ = 0;
  /// What the cycle multiplies the equation by.
  double scale_ = 1;
};

}  // namespace

template <class Real>
std::unique_ptr<SliceStages> SliceStages::make(Plan& plan, Device& device,
                                               const ForRanges& for_ranges) {
  return std::make_unique<StagesOfSlice<Real>>(plan, device, for_ranges);
}

template std::unique_ptr<SliceStages> SliceStages::make<float>(Plan&, Device&, const ForRanges&);
template std::unique_ptr<SliceStages> SliceStages::make<double>(Plan&, Device&, const ForRanges&);

}  // namespace fracheat::detail
