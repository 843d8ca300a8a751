#include "tests/multigrid/stage_bench.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>

#include "multigrid/cycle/slice_stages.hpp"
#include "multigrid/cycle/tasks.hpp"
#include "multigrid/cycle/waveform_stages.hpp"
#include "tests/common/elements.hpp"

namespace fracheat::test {

using namespace detail;  // NOLINT(google-build-using-namespace)

namespace {

constexpr double shift = 500;

Hierarchy hierarchy_of(const Format& format, bool wants_rows) {
  using enum Format::Space;
  const bool is_waveform = format.storage == Format::Storage::waveforms;
  const Hierarchy::Choices choices{8, format.has_jacobian, wants_rows};
  if (format.space >= lumped_elements) {
    const System system = linear_elements(2, is_waveform ? 9 : 14);
    const Domain domain(detail::HostMatrices(
        (format.space == lumped_elements ? system.lumped() : system).spatial_operator()));
    return Hierarchy::of(domain, choices, serially).value();
  }
  const std::size_t dimension = 1 + static_cast<std::size_t>(format.space);
  const std::size_t cells = is_waveform ? 23 / dimension : dimension == 2 ? 40 : 16;
  const Problem problem{
      .grid = Grid(std::vector(dimension, Axis({0, 1}, cells))),
      .diffusivity = [](Point p) { return 2 + 0.3 * std::sin(p.x + p.y); },
      .boundary = {.x_min = Condition::robin(2, 0), .y_max = Condition::neumann(0)}};
  return {Stencil(problem, serially), choices, serially};
}

}  // namespace

std::string Format::name() const {
  return std::string(std::array{"Rows", "SparseSlice", "Waveforms"}[static_cast<int>(storage)]) +
         std::array{"Line", "Square", "Cube", "Lumped", "Consistent"}[static_cast<int>(space)] +
         (is_single ? "Single" : "Double") + (has_jacobian ? "Newton" : "") +
         "VWF"[cycle.shape == Cycle::Shape::V   ? 0
               : cycle.shape == Cycle::Shape::W ? 1
                                                : 2] +
         std::to_string(cycle.pre) + std::to_string(cycle.post) + (has_tree ? "Tree" : "") +
         (updates_residual ? "Updated" : "");
}

std::vector<Format> formats() {
  using enum Format::Storage;
  using enum Format::Space;
  using enum Cycle::Shape;
  return {{rows, square, true},
          {rows, cube, true},
          {rows, square, true, true},
          {sparse_slice, square, true},
          {sparse_slice, lumped_elements, false},
          {sparse_slice, consistent_elements, true},
          {sparse_slice, consistent_elements, false, true},
          {waveforms, line, true, false, {V, 0, 1}},
          {waveforms, square, true},
          {waveforms, square, true, false, {V, 2, 2}, true, true},
          {waveforms, line, false, false, {W, 1, 0}},
          {waveforms, square, false, true, {F, 2, 1}},
          {waveforms, lumped_elements, true},
          {waveforms, consistent_elements, false},
          {waveforms, consistent_elements, false, true, {V, 2, 2}}};
}

struct StageBench::State {
  State(const Format& given, InstructionSet set)
      : format(given),
        plain{hierarchy_of(format, false), {{}, {0, shift}}},
        plan(hierarchy_of(format, format.storage == Format::Storage::rows), format.cycle,
             is_slice() ? Plan::Unknown::slice : Plan::Unknown::waveform,
             format.updates_residual ? Plan::Residual::updated : Plan::Residual::afresh),
        device(Device::Kind::serial, set) {
    EXPECT_EQ(plan.levels[1].rows.has_value(), format.storage == Format::Storage::rows);
    tiling = tiles_of_size(plan, {32});
    if (is_slice()) {
      format.is_single ? make_slices<float>() : make_slices<double>();
    } else {
      format.is_single ? make_waveforms<float>() : make_waveforms<double>();
    }
  }

  [[nodiscard]] bool is_slice() const { return format.storage != Format::Storage::waveforms; }

  SpaceTimeArray<double> make_array(Role role) {
    const auto array =
        device.field<double>("test", {leaves, plan.layout().size, is_slice() ? 1U : leaf_size});
    std::ranges::fill(array.values(), 0);
    return arrays[role] = array;
  }

  template <class Real>
  void make_slices() {
    auto own = SliceStages::make<Real>(plan, device);
    scale = 1 / plan.spectrum.largest_diagonal;
    amplitude = own->begin(
        {shift, make_array(Role::forcing).values(), make_array(Role::solution).values(), 3,
         format.has_jacobian ? make_array(Role::given_jacobian).values() : std::span<double>()});
    stages = std::move(own);
  }

  template <class Real>
  void make_waveforms() {
    const Caputo caputo = make_caputo(0.4, {.end = 1, .steps = 37});
    plain.time = dense_rows(caputo);
    leaves = divide_up(caputo.steps(), leaf_size);
    scale = format.has_jacobian ? 1 : 0.5;
    amplitude = 3;
    const auto far = nested_bases(caputo, 1e-13, 0);
    WaveformStages::Exact exact{HMatrix<double>::build(*far, 1, device, serially)};
    if (format.has_tree)
      exact.tree = &tree.emplace(*far, exact.matrix, leaves, 1, device, serially);
    auto own = WaveformStages::make<Real>(
        plan, exact, {HMatrix<Real>::build(*far, scale, device, serially), scale, leaves}, device);
    own->begin({make_array(Role::solution),
                device.zeros<double>(plan.layout().size),
                make_array(Role::forcing),
                {},
                format.has_jacobian ? make_array(Role::given_jacobian) : SpaceTimeArray<double>()},
               amplitude);
    own->set_residual(true, format.updates_residual);
    stages = std::move(own);
  }

  /// What the format multiplies a value by.
  [[nodiscard]] double factor(Field field, std::size_t point) const {
    if (field.is_callers()) return 1;
    if (field.role == Role::correction) return 1 / amplitude;
    // Rows hold integrals, in units of the mean volume of a point of the unit box.
    const double volume = plan.levels[field.level].rows
                              ? plain.hierarchy.levels[field.level].spatial.masses[point] *
                                    static_cast<double>(plain.points(0))
                              : 1;
    return volume * scale / (field.role == Role::jacobian ? 1 : amplitude);
  }

  /// Calls visit(step, point, stored) with a reference to each stored float or double.
  template <class Visit>
  void for_each_value(Field field, Visit visit) const {
    const std::size_t width = is_slice() ? 1 : leaf_size;
    const auto& indices = plan.layout(field.level).indices;
    for (std::size_t m = 1; m <= plain.steps(); ++m) {
      const std::size_t leaf = (m - 1) / width;
      void* first = field.is_callers() ? static_cast<void*>(&arrays.at(field.role)(leaf, 0))
                                       : stages->lines(field, leaf).first;
      for (std::size_t i = 0; i < indices.size(); ++i) {
        const std::size_t at = indices[i] * width + (m - 1) % width;
        if (format.is_single && !field.is_callers()) {
          visit(m, i, static_cast<float*>(first)[at]);
        } else {
          visit(m, i, static_cast<double*>(first)[at]);
        }
      }
    }
  }

  Format format;
  PlainCycle plain;
  Plan plan;
  Device device;
  Tiling tiling;
  std::optional<TreePasses> tree;
  std::unique_ptr<Stages> stages;
  std::map<Role, SpaceTimeArray<double>> arrays;
  std::size_t leaves = 1;
  double scale = 1;
  double amplitude = 1;
  std::mt19937 random{14};
};

StageBench::StageBench(const Format& format, InstructionSet set)
    : state_(std::make_unique<State>(format, set)) {
  // A whole iteration on zeros clears every field.
  run(plan().iteration());
  if (!format.has_jacobian) return;
  Waves jacobian = random_waves(state_->random, plain().steps(), plain().points(0));
  for (std::vector<double>& step : jacobian) {
    for (double& value : step) value = 50 * (1 + value);
  }
  this->set({0, Role::given_jacobian}, jacobian);
  state_->plain.set_jacobian(jacobian);
  run({plan().residual().end, find("restrict jacobian", plan().levels.size() - 1) + 1});
}

StageBench::~StageBench() = default;

const Plan& StageBench::plan() const { return state_->plan; }
const PlainCycle& StageBench::plain() const { return state_->plain; }
Norms StageBench::norms() const { return state_->stages->norms(); }

int StageBench::colour(std::size_t level, std::size_t point) const {
  return plain().hierarchy.levels[level].colours[point];
}

std::size_t StageBench::find(const std::string& name, std::size_t level) const {
  for (std::size_t s = 0; s < plan().stages.size(); ++s) {
    if (plan().operation(s).name == name && plan().stages[s].out.level == level) return s;
  }
  throw std::out_of_range("no stage " + name);
}

Waves StageBench::randomise(Field field) {
  Waves values = random_waves(state_->random, plain().steps(), plain().points(field.level));
  // A right side of this size weighs as much as a correction of 1.
  const bool is_load = field.role != Role::correction && field.role != Role::solution;
  for (std::vector<double>& step : values) {
    for (double& value : step) value *= is_load ? plan().spectrum.largest_diagonal : 1;
  }
  set(field, values);
  return values;
}

void StageBench::set(Field field, const Waves& values) {
  state_->for_each_value(field, [&]<class T>(std::size_t m, std::size_t i, T& stored) {
    stored = static_cast<T>(values[m][i] * state_->factor(field, i));
  });
}

Waves StageBench::get(Field field) const {
  Waves values = plain().zeros(field.level);
  state_->for_each_value(field, [&](std::size_t m, std::size_t i, double stored) {
    values[m][i] = stored / state_->factor(field, i);
  });
  return values;
}

void StageBench::run(Range stages) {
  const std::vector<Task> tasks = split(plan(), {stages}, state_->tiling);
  for (std::size_t leaf = 0; leaf < state_->leaves; ++leaf) {
    for (const Task& task : tasks) {
      for (const auto [stage, items] : task.parts)
        state_->stages->run(stage, items, {leaf, leaf + 1}, {&state_->device});
    }
  }
}

void StageBench::expect(Field field, const Waves& expected, Range colours) const {
  const Waves found = get(field);
  std::size_t compared = 0;
  for (std::size_t m = 1; m < found.size(); ++m) {
    const double size = std::abs(std::ranges::max(expected[m], {}, [](double x) { return x * x; }));
    for (std::size_t i = 0; i < found[m].size(); ++i) {
      if (!colours.contains(colour(field.level, i))) continue;
      ++compared;
      ASSERT_NEAR(found[m][i], expected[m][i], (state_->format.is_single ? 1e-5 : 1e-11) * size)
          << field.name() << " at step " << m << " and point " << i;
    }
  }
  EXPECT_GT(compared, 0U);
}

void EveryFormat::on_every_instruction_set(const std::function<void(StageBench&)>& check) {
  for (const InstructionSet set : instruction_sets()) {
    SCOPED_TRACE(static_cast<int>(set));
    StageBench bench(GetParam(), set);
    check(bench);
  }
}

}  // namespace fracheat::test
