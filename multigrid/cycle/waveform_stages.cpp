#include "multigrid/cycle/waveform_stages.hpp"

#include <algorithm>
#include <optional>
#include <type_traits>
#include <vector>

#include "multigrid/cycle/precision.hpp"
#include "multigrid/kernels/tree_step_kernel.hpp"
#include "multigrid/kernels/waveform_kernels.hpp"
#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

template <class Real>
class StagesOfWaveforms final : public WaveformStages {
 public:
  StagesOfWaveforms(Plan& plan, const Exact& exact, const Corrections<Real>& corrections,
                    Device& device, const ForRanges& for_ranges)
      : plan_(&plan),
        device_(&device),
        exact_(exact.matrix),
        tree_(exact.tree),
        corrections_(corrections),
        rings_(plan.levels.size() * Field::roles),
        states_(plan.stages.size()),
        mask_(device.allocate<double>(exact_.leaves.size() * leaf_size)),
        norms_(device.zeros<Norms>(plan.layout().items())) {
    for (Operation& operation : plan.operations) {
      auto& [in_double, in_cycle] = operations_.emplace_back();
      if (operation.kind == Kind::residual) {
        in_double.emplace(operation, 1, device, for_ranges);
      } else {
        in_cycle.emplace(operation, corrections.scale, device, for_ranges);
      }
    }
    plan.drop_matrices(for_ranges);
    make_residual_state();
    if (plan.update_stage) make_ring(plan.stages[*plan.update_stage].out, exact_.leaves.size());
    for (std::size_t s = 0; s < plan.stages.size(); ++s) {
      make_ring(plan.stages[s].out, corrections.ring);
      if (const Operation& operation = plan.operation(s);
          operation.kind == Kind::relax || operation.kind == Kind::defect)
        states_[s] = make_state(operation, corrections.matrix);
    }
  }

  void begin(const Data& data, double amplitude) override {
    data_ = data;
    amplitude_ = usable_amplitude(amplitude, corrections_.scale);
    open({1, exact_.steps + 1});
  }

  void open(Range steps) override {
    const Cluster node = ClusterTree::node_of(steps);
    first_leaf_ = node.first;
    device_->write(mask_.subspan(node.first * leaf_size, node.size() * leaf_size),
                   [&](std::span<double> own) {
                     std::ranges::fill(own, 0);
                     std::ranges::fill(own.subspan((steps.first - 1) % leaf_size, steps.size()), 1);
                   });
  }

  void settle() override {
    if (settled_state_.empty()) settled_state_ = make_state(plan_->operation(0), exact_);
    std::ranges::copy(residual_state_.values(), settled_state_.data);
  }

  void rewind() override {
    if (first_leaf_ > 0) std::ranges::copy(settled_state_.values(), residual_state_.data);
  }

  void set_constant(bool is_constant) override { is_constant_ = is_constant; }

  void set_residual(bool finds, bool updates) override {
    finds_residual_ = finds;
    updates_residual_ = updates;
  }

  void set_dead_band(std::span<const double> band) override { dead_band_ = band; }

  [[nodiscard]] const TreePasses* tree() const override { return tree_; }

  void run_in_tree(const TreePasses::Step& step, Range items, Queue queue) const override {
    if (is_constant_ || !finds_residual_) return;
    launch(queue, items,
           TreeStepOfWaveforms{step,
                               tree_view_,
                               HMatrixView(exact_),
                               {data_.solution, exact_.leaves.size()},
                               view(data_.initial)});
  }

  [[nodiscard]] bool continues(std::size_t stage, std::size_t leaf) const override {
    return leaf < pointwise_from(plan_->operation(stage));
  }

  void run(std::size_t s, Range items, Range leaves, Queue queue) const override {
    const Stage& stage = plan_->stages[s];
    const Operation& operation = plan_->operation(s);
    const auto go = [&](const auto& kernel) { launch(queue, items, kernel); };
    if (operation.kind == Kind::residual) {
      if (finds_residual_) go(residual(stage, leaves));
      return;
    }
    if (operation.kind == Kind::correct) {
      const bool measures = stage.in.role == Field::Role::right_side;
      return go(
          CorrectWaveforms<Real>{{{}, field<Real>(stage.in), field<double>(stage.out), leaves},
                                 view(mask_),
                                 measures ? 0 : amplitude_,
                                 view(norms_),
                                 first_leaf_});
    }
    if (s == plan_->update_stage && !updates_residual_) return;

    const Gather<Real> space(*operations_[stage.operation].in_cycle);
    const auto fields = [&](Range some) -> StageFields<Real> {
      return {field<Real>(stage.base), field<Real>(stage.in), field<Real>(stage.out), some,
              field<Real>(stage.jacobian)};
    };
    if (!operation.runs_through_time()) return go(CombineWaveforms<Real>{space, fields(leaves)});
    const auto past = memory(corrections_.matrix, states_[s], operation);
    if (operation.kind == Kind::defect) {
      return go(DefectOfWaveforms<Real>{
          space, fields(leaves), past, view(mask_), 1, first_leaf_, {}, false});
    }
    const std::size_t middle = std::clamp(pointwise_from(operation), leaves.first, leaves.end);
    if (middle > leaves.first)
      go(RelaxWaveforms<Real>{space, fields({leaves.first, middle}), past, first_leaf_});
    if (middle < leaves.end) go(CombineWaveforms<Real>{space, fields({middle, leaves.end}), true});
  }

  [[nodiscard]] Lines lines(Field which, std::size_t leaf) const override {
    const auto of = []<class T>(T* first) {
      return Lines{reinterpret_cast<std::byte*>(first), leaf_size * sizeof(T)};
    };
    return which.is_callers() ? of(field<double>(which).at(leaf, 0))
                              : of(field<Real>(which).at(leaf, 0));
  }

  [[nodiscard]] Norms norms() const override {
    Norms result;
    device_->read(norms_, [&](std::span<Norms> parts) { result = largest(parts); });
    result.correction *= amplitude_;
    return result;
  }

 private:
  using Kind = Operation::Kind;

  [[nodiscard]] std::size_t pointwise_from(const Operation& operation) const {
    const std::vector<std::size_t>& by_level = corrections_.pointwise_from;
    return operation.kind == Kind::relax && operation.level < by_level.size()
               ? by_level[operation.level]
               : exact_.leaves.size();
  }

  [[nodiscard]] DefectOfWaveforms<double, Real> residual(const Stage& stage, Range leaves) const {
    const Operation& operation = plan_->operations[stage.operation];
    const bool is_whole = stage.out.role == Field::Role::right_side;
    return {Gather<double>(*operations_[stage.operation].in_double),
            {field<double>(stage.base), field<double>(stage.in), field<Real>(stage.out), leaves},
            memory(exact_, residual_state_, operation),
            view(mask_),
            is_whole ? corrections_.scale / amplitude_ : 1,
            0,
            view(data_.initial),
            is_constant_ || operation.omits_time,
            view(is_whole ? dead_band_ : std::span<const double>()),
            tree_view_};
  }

  void make_residual_state() {
    if (tree_ == nullptr) {
      residual_state_ = make_state(plan_->operation(0), exact_);
      return;
    }
    const SpaceTimeArray<double>::Extents extents{tree_->storage.size() * plan_->layout().items(),
                                                  exact_.carried(), group_size};
    tree_view_ = {*tree_, exact_.basis_size, device_->field<double>("wrmg::tree_states", extents),
                  device_->field<double>("wrmg::tree_moments", extents)};
  }

  void make_ring(Field which, std::size_t leaves) {
    if (which.is_callers() || !rings_[which.number()].empty()) return;
    rings_[which.number()] = device_->field<Real>(
        "wrmg::" + which.name(), {leaves, plan_->layout(which.level).extent(), leaf_size});
  }

  /// A field of the plan. The result is empty unless the field is held in the precision T.
  template <class T>
  [[nodiscard]] Waveforms<T> field(std::optional<Field> which) const {
    const std::size_t leaves = exact_.leaves.size();
    if (!which) return {};
    if constexpr (std::is_same_v<T, double>) {
      if (which->role == Field::Role::solution) return {data_.solution, leaves};
      if (which->role == Field::Role::forcing) return {data_.forcing, leaves};
      if (which->role == Field::Role::source) return {data_.source, leaves};
      if (which->role == Field::Role::given_jacobian) return {data_.jacobian, leaves};
    }
    if constexpr (std::is_same_v<T, Real>) return {rings_[which->number()], leaves};
    return {};
  }

  template <class T>
  SpaceTimeArray<T> make_state(const Operation& operation, const HMatrix<T>& matrix) {
    return device_->field<T>(
        "wrmg::far_field of " + operation.name + '[' + std::to_string(operation.level) + ']',
        {operation.items.size(), matrix.carried(), group_size});
  }

  template <class T>
  static Memory<T> memory(const HMatrix<T>& matrix, const SpaceTimeArray<T>& state,
                          const Operation& operation) {
    return {HMatrixView(matrix), view(state), operation.items.first,
            static_cast<int>(matrix.carried())};
  }

  struct Copies {
    std::optional<DeviceOperation<double>> in_double;
    std::optional<DeviceOperation<Real>> in_cycle;
  };

  const Plan* plan_;
  Device* device_;
  HMatrix<double> exact_;
  const TreePasses* tree_;
  TreeView tree_view_;
  Corrections<Real> corrections_;
  std::vector<Copies> operations_;
  SpaceTimeArray<double> residual_state_;
  SpaceTimeArray<double> settled_state_;
  /// By Field::number, and by stage.
  std::vector<SpaceTimeArray<Real>> rings_;
  std::vector<SpaceTimeArray<Real>> states_;
  /// 1 for each open step, and 0 for the other steps of their leaves.
  std::span<double> mask_;
  std::span<Norms> norms_;
  Data data_;
  double amplitude_ = 1;
  std::span<const double> dead_band_;
  bool is_constant_ = false;
  bool finds_residual_ = true;
  bool updates_residual_ = false;
  std::size_t first_leaf_ = 0;
};

}  // namespace

template <class Real>
std::unique_ptr<WaveformStages> WaveformStages::make(Plan& plan, const Exact& exact,
                                                     const Corrections<Real>& corrections,
                                                     Device& device, const ForRanges& for_ranges) {
  return std::make_unique<StagesOfWaveforms<Real>>(plan, exact, corrections, device, for_ranges);
}

template std::unique_ptr<WaveformStages> WaveformStages::make(Plan&, const Exact&,
                                                              const Corrections<float>&, Device&,
                                                              const ForRanges&);
template std::unique_ptr<WaveformStages> WaveformStages::make(Plan&, const Exact&,
                                                              const Corrections<double>&, Device&,
                                                              const ForRanges&);

}  // namespace fracheat::detail
