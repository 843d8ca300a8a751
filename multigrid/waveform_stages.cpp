#include "multigrid/waveform_stages.hpp"

#include <optional>
#include <vector>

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
    std::vector<double> gate(exact.leaves.size() * leaf_size);
    std::fill_n(gate.begin(), exact.steps, 1);
    gate_ = device.upload(gate);
    cycle_gate_ = device.upload<Real>(gate, 1);
  }

  void begin(const Data& data, double amplitude) override {
    data_ = data;
    amplitude_ = amplitude;
  }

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
          view(data_.initial)});
    }
    if (operation.kind == Kind::correct) {
      const bool measures = stage.in.role == Field::Role::right_side;
      return go(CorrectWaveforms<Real>{{{}, ring(stage.in), whole(data_.solution), leaves},
                                       view(gate_),
                                       measures ? 0 : amplitude_,
                                       view(sizes_)});
    }
    const Gather<Real, leaf_size> space(*operations_[stage.operation]);
    const StageFields<Real> fields{stage.base ? ring(*stage.base) : Waveforms<Real>(),
                                   ring(stage.in), ring(stage.out), leaves};
    if (!operation.runs_through_time()) return go(CombineWaveforms<Real>{space, fields});
    const auto past = memory(corrections_.matrix, states_[piece.stage], operation);
    if (operation.kind == Kind::relax) return go(RelaxWaveforms<Real>{space, fields, past});
    go(DefectOfWaveforms<Real, Real>{space, fields, past, view(cycle_gate_), 1, {}});
  }

  [[nodiscard]] Sizes sizes() const override {
    Sizes result;
    device_->read(sizes_, [&](std::span<Sizes> parts) { result = largest(parts); });
    result.correction *= amplitude_;
    return result;
  }

 private:
  [[nodiscard]] std::size_t places(Field field) const { return plan_->layouts[field.level].size; }

  [[nodiscard]] Waveforms<double> whole(std::span<double> values) const {
    return {values, plan_->layouts[0].size, ~std::size_t{0}};
  }

  [[nodiscard]] Waveforms<Real> ring(Field field) const {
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
  const Device* device_;
  HMatrix<double> exact_;
  Corrections<Real> corrections_;
  DeviceOperation<double> residual_;
  std::vector<std::optional<DeviceOperation<Real>>> operations_;
  std::span<double> residual_state_;
  /// By Field::number, and by stage.
  std::vector<std::span<Real>> rings_;
  std::vector<std::span<Real>> states_;
  /// 1 for each step, and 0 for the padding of the last leaf.
  std::span<double> gate_;
  std::span<Real> cycle_gate_;
  std::span<Sizes> sizes_;
  Data data_;
  double amplitude_ = 1;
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
