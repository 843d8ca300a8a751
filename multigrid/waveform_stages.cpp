#include "multigrid/waveform_stages.hpp"

#include <optional>
#include <vector>

#include "multigrid/precision.hpp"
#include "multigrid/waveform_kernels.hpp"
#include "operators/launch.hpp"

namespace fracheat::detail {
namespace {

using Kind = Operation::Kind;

template <class Real>
class Stages final : public WaveformStages {
 public:
  Stages(const Plan& plan, const HMatrix<double>& exact, const Corrections<Real>& corrections,
         Device& device)
      : plan_(&plan),
        device_(&device),
        exact_(exact),
        corrections_(corrections),
        residual_(plan.operation(0), 1, device),
        residual_state_(device.allocate<double>(plan.layouts[0].size * exact.carried())),
        rings_(plan.layouts.size() * Field::roles),
        states_(plan.stages.size()),
        sizes_(device.zeros<Sizes>(plan.layouts[0].groups())) {
    for (const Operation& operation : plan.operations) {
      auto& copy = operations_.emplace_back();
      if (operation.kind != Kind::residual) copy.emplace(operation, corrections.scale, device);
    }
    for (std::size_t s = 0; s < plan.stages.size(); ++s) {
      const Field out = plan.stages[s].out;
      if (out.role != Field::Role::solution && rings_[out.number()].empty()) {
        rings_[out.number()] = device.allocate<Real>(corrections.ring * places(out) * leaf_size);
      }
      if (const Operation& operation = plan.operation(s);
          operation.kind == Kind::relax || operation.kind == Kind::defect) {
        states_[s] = device.allocate<Real>(operation.groups.size() * group_size *
                                           corrections.matrix.carried());
      }
    }
    gate_ = device.allocate<double>(exact.leaves.size() * leaf_size);
    cycle_gate_ = device.allocate<Real>(gate_.size());
  }

  void begin(const Data& data, double amplitude) override {
    data_ = data;
    amplitude_ = usable_amplitude(amplitude, corrections_.scale);
    open({1, exact_.steps + 1});
  }

  void open(Range steps) override {
    const Cluster node = ClusterTree::node_of(steps);
    first_leaf_ = node.first;
    const auto set = [&]<class T>(std::span<T> gate) {
      device_->write(
          gate.subspan(node.first * leaf_size, node.size() * leaf_size), [&](std::span<T> own) {
            std::ranges::fill(own, 0);
            std::ranges::fill(own.subspan((steps.first - 1) % leaf_size, steps.size()), 1);
          });
    };
    set(gate_);
    set(cycle_gate_);
  }

  void settle() override {
    if (settled_state_.empty()) settled_state_ = device_->allocate<double>(residual_state_.size());
    std::ranges::copy(residual_state_, settled_state_.begin());
  }

  void rewind() override {
    if (first_leaf_ > 0) std::ranges::copy(settled_state_, residual_state_.begin());
  }

  void set_constant(bool is_constant) override { is_constant_ = is_constant; }

  void set_dead_rates(std::span<const double> rates) override { dead_rates_ = rates; }

  void run(const Piece& piece, Range leaves, Queue queue) const override {
    const Stage& stage = plan_->stages[piece.stage];
    const Operation& operation = plan_->operation(piece.stage);
    const auto go = [&](const auto& kernel) { launch(queue, piece.items, kernel); };
    if (operation.kind == Kind::residual) {
      return go(DefectOfWaveforms<double, Real>{
          Gather<double, leaf_size>(residual_),
          {whole(data_.forcing), whole(data_.solution), ring(stage.out), leaves},
          memory(exact_, residual_state_, operation),
          view(gate_),
          corrections_.scale / amplitude_,
          0,
          view(data_.initial),
          is_constant_,
          view(dead_rates_)});
    }
    if (operation.kind == Kind::correct) {
      const bool measures = stage.in.role == Field::Role::right_side;
      return go(CorrectWaveforms<Real>{{{}, ring(stage.in), whole(data_.solution), leaves},
                                       view(gate_),
                                       measures ? 0 : amplitude_,
                                       view(sizes_),
                                       first_leaf_});
    }
    const Gather<Real, leaf_size> space(*operations_[stage.operation]);
    const StageFields<Real> fields{ring(stage.base), ring(stage.in), ring(stage.out), leaves,
                                   ring(stage.slope)};
    if (!operation.runs_through_time()) return go(CombineWaveforms<Real>{space, fields});
    const auto past = memory(corrections_.matrix, states_[piece.stage], operation);
    if (operation.kind == Kind::relax)
      return go(RelaxWaveforms<Real>{space, fields, past, first_leaf_});
    go(DefectOfWaveforms<Real, Real>{
        space, fields, past, view(cycle_gate_), 1, first_leaf_, {}, false});
  }

  [[nodiscard]] Lines lines(Field field, std::size_t leaf) const override {
    const auto of = []<class T>(T* first) {
      return Lines{reinterpret_cast<std::byte*>(first), leaf_size * sizeof(T)};
    };
    if (field.role == Field::Role::solution) return of(whole(data_.solution).at(leaf, 0));
    return of(ring(field).at(leaf, 0));
  }

  [[nodiscard]] Sizes sizes() const override {
    Sizes result;
    device_->read(sizes_, [&](std::span<Sizes> parts) { result = largest(parts); });
    result.correction *= amplitude_;
    return result;
  }

 private:
  [[nodiscard]] std::size_t places(Field field) const {
    return plan_->layouts[field.level].extent();
  }

  [[nodiscard]] Waveforms<double> whole(std::span<double> values) const {
    return {values, plan_->layouts[0].extent(), ~std::size_t{0}};
  }

  [[nodiscard]] Waveforms<Real> ring(std::optional<Field> which) const {
    if (!which) return {};
    const Field field = *which;
    if constexpr (std::is_same_v<Real, double>) {
      if (field.level == 0 && field.role == Field::Role::slope) return whole(data_.slope);
    }
    const bool is_whole = corrections_.ring == exact_.leaves.size();
    return {rings_[field.number()], places(field),
            is_whole ? ~std::size_t{0} : corrections_.ring - 1};
  }

  template <class T>
  static Memory<T> memory(const HMatrix<T>& matrix, std::span<T> state,
                          const Operation& operation) {
    return {HMatrixView(matrix), view(state, matrix.carried() * group_size), operation.groups.first,
            static_cast<int>(matrix.carried())};
  }

  const Plan* plan_;
  Device* device_;
  HMatrix<double> exact_;
  Corrections<Real> corrections_;
  DeviceOperation<double> residual_;
  std::vector<std::optional<DeviceOperation<Real>>> operations_;
  std::span<double> residual_state_;
  std::span<double> settled_state_;
  /// By Field::number, and by stage.
  std::vector<std::span<Real>> rings_;
  std::vector<std::span<Real>> states_;
  /// 1 for each open step, and 0 for the other steps of their leaves.
  std::span<double> gate_;
  std::span<Real> cycle_gate_;
  std::span<Sizes> sizes_;
  Data data_;
  double amplitude_ = 1;
  std::span<const double> dead_rates_;
  bool is_constant_ = false;
  std::size_t first_leaf_ = 0;
};

}  // namespace

template <class Real>
std::unique_ptr<WaveformStages> WaveformStages::make(const Plan& plan, const HMatrix<double>& exact,
                                                     const Corrections<Real>& corrections,
                                                     Device& device) {
  return std::make_unique<Stages<Real>>(plan, exact, corrections, device);
}

template std::unique_ptr<WaveformStages> WaveformStages::make(const Plan&, const HMatrix<double>&,
                                                              const Corrections<float>&, Device&);
template std::unique_ptr<WaveformStages> WaveformStages::make(const Plan&, const HMatrix<double>&,
                                                              const Corrections<double>&, Device&);

}  // namespace fracheat::detail
