#include <fracheat/history.hpp>

#include <algorithm>
#include <array>
#include <string>

#include <fracheat/errors.hpp>

#include "hmatrix/history/archive.hpp"
#include "hmatrix/history/shared_weights.hpp"
#include "hmatrix/sweep/slice_history.hpp"
#include "operators/space/layout.hpp"
#include "support/checks.hpp"
#include "support/guest.hpp"
#include "support/memory.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

namespace {

using Definition = SharedWeights::Definition;

void write_definition(const Definition& definition, ArchiveWriter& archive) {
  const auto& [order, time, tolerance] = definition;
  archive.write_count(order.terms().size());
  for (const auto [delta, weight] : order.terms()) archive.write_reals(std::array{delta, weight});
  archive.write_reals(std::array{time.start, time.end, time.grading.value_or(0), tolerance});
  archive.write_count(time.steps);
  archive.write_count(time.scheme == Scheme::l1 ? 1 : 2);
  archive.write_count(time.nodes.size());
  archive.write_reals(time.nodes);
}

Definition read_definition(ArchiveReader& archive) {
  std::vector<Order::Term> terms(archive.read_length());
  for (Order::Term& term : terms) term = {archive.read_real(), archive.read_real()};
  Time time{.start = archive.read_real(), .end = archive.read_real()};
  if (const double grading = archive.read_real(); grading != 0) time.grading = grading;
  const double tolerance = archive.read_real();
  time.steps = archive.read_count();
  time.scheme = archive.read_count() == 1 ? Scheme::l1 : Scheme::l2;
  time.nodes.resize(archive.read_length());
  archive.read_reals(time.nodes);
  return {Order::sum(terms), time, tolerance};
}

std::vector<double> differentiate(const Order& order, std::span<const double> times,
                                  std::span<const double> values, Scheme scheme) {
  require_increasing("the times", times, 2);
  const std::size_t series = values.size() / times.size();
  if (series == 0 || values.size() % times.size() != 0) {
    throw InvalidInput("the number of values", std::to_string(values.size()),
                       "a multiple of the " + std::to_string(times.size()) + " times");
  }
  require_finite("the values", values);
  // Changes since the first time have the same derivative, and lose less to rounding in it.
  std::vector<double> change(series);
  History history(order, {.nodes = {times.begin(), times.end()}, .scheme = scheme}, change, 1e-13);
  std::vector<double> derivative(values.size());
  for (std::size_t m = 1; m < times.size(); ++m) {
    const History::Step step = history.prepare(m);
    for (std::size_t i = 0; i < series; ++i) {
      change[i] = values[m * series + i] - values[i];
      derivative[m * series + i] = step.weight * change[i] + step.history[i];
    }
    history.commit(m, change);
  }
  return derivative;
}

}  // namespace

class History::Implementation {
 public:
  Implementation(const Definition& definition, std::span<const double> initial)
      : size(initial.size()),
        weights_(SharedWeights::of(definition)),
        part_(weights_->part_from(0)),
        slices_(part_->matrix(), checked_places(), device_),
        terms_(round_up(size, group_size)) {
    slices_.clear(everything());
    std::ranges::copy(initial, slices_.slice(0).begin());
    enter_leaf();
  }

  [[nodiscard]] std::size_t steps() const { return weights_->caputo().steps(); }
  [[nodiscard]] std::span<const double> latest() const {
    return slices_.slice(completed).first(size);
  }

  void require_next(std::size_t step) const {
    if (step == completed + 1 && step <= steps()) return;
    require_count("the step", step);
    throw InvalidInput("the step", std::to_string(step),
                       completed < steps()
                           ? "the next one, " + std::to_string(completed + 1)
                           : "one that is left, and all " + std::to_string(steps()) + " are done");
  }

  Step prepare(std::size_t step) {
    slices_.right_side(step, everything(), terms_, {}, {&device_});
    for (double& term : terms_) term = -term;
    return {weights_->caputo().mesh().time(step), slices_.diagonal(step),
            std::span(terms_).first(size)};
  }

  void commit(std::span<const double> u) {
    const bool ends_leaf = (completed + 1) % leaf_size == 0 && completed + 1 < steps();
    if (ends_leaf) use_leaf((completed + 1) / leaf_size);  // First, since only this can fail.
    std::ranges::copy(u, slices_.slice(++completed).begin());
    if (ends_leaf) enter_leaf();
  }

  void write(ArchiveWriter& archive) const {
    write_definition(weights_->definition(), archive);
    archive.write_count(size);
    archive.write_count(completed);
    for_each_array([&](std::span<double> values) { archive.write_reals(values); });
  }

  /// What follows the size.
  void read(ArchiveReader& archive) {
    completed = archive.read_count();
    archive.require(completed <= steps());
    for_each_array([&](std::span<double> values) { archive.read_reals(values); });
    archive.require(archive.at_end());
    use_leaf(std::min(completed, steps() - 1) / leaf_size);
  }

  std::size_t size;
  std::size_t completed = 0;

 private:
  [[nodiscard]] Range everything() const { return {0, slices_.blocks()}; }

  [[nodiscard]] std::size_t checked_places() const {
    require_memory(SliceHistory::bytes_needed(
        static_cast<double>(size), static_cast<double>(steps()), weights_->far_field().slots()));
    return size <= group_size / 2 ? group_size / 2 : round_up(size, group_size);
  }

  void use_leaf(std::size_t leaf) {
    part_ = weights_->part_from(leaf);
    slices_.use(part_->matrix());
  }

  void enter_leaf() {
    const HMatrix<double>& matrix = part_->matrix();
    slices_.subtract_behind(matrix.first_leaf, everything(), {&device_});
    if (matrix.leaves.size() > 1) slices_.look_ahead(matrix.first_leaf, everything(), {&device_});
  }

  template <class Visit>
  void for_each_array(Visit visit) const {
    for (std::size_t i = 0; i < slices_.ring_size(); ++i) visit(slices_.slice(i).first(size));
    visit(slices_.state());
  }

  Device device_{Device::Kind::plain};
  std::shared_ptr<const SharedWeights> weights_;
  std::shared_ptr<const HMatrixPart> part_;
  SliceHistory slices_;
  std::vector<double> terms_;
};

History::History(const Order& order, const Time& time, std::span<const double> initial,
                 double tolerance) {
  as_guest([&] {
    if (initial.empty()) throw InvalidInput("the initial value", "empty", "one number or more");
    require_finite("the initial value", initial);
    if (!(tolerance > 0 && tolerance < 1))
      throw InvalidInput("the tolerance", tolerance, "between 0 and 1");
    implementation_ = std::make_unique<Implementation>(Definition{order, time, tolerance}, initial);
  });
}

History::History(History&&) noexcept = default;
History& History::operator=(History&&) noexcept = default;
History::~History() = default;

std::size_t History::size() const noexcept { return implementation_->size; }
std::size_t History::steps() const noexcept { return implementation_->steps(); }
std::size_t History::completed() const noexcept { return implementation_->completed; }
std::span<const double> History::latest() const noexcept { return implementation_->latest(); }

History::Step History::prepare(std::size_t step) {
  return as_guest([&] {
    implementation_->require_next(step);
    return implementation_->prepare(step);
  });
}

void History::commit(std::size_t step, std::span<const double> u) {
  as_guest([&] {
    implementation_->require_next(step);
    require_size("u", u.size(), size());
    require_finite("u", u);
    implementation_->commit(u);
  });
}

std::vector<std::byte> History::save() const {
  return as_guest([&] {
    ArchiveWriter archive;
    implementation_->write(archive);
    return std::move(archive).finish();
  });
}

History History::restore(std::span<const std::byte> saved) {
  return as_guest([&] {
    ArchiveReader archive(saved);
    const auto [order, time, tolerance] = read_definition(archive);
    History history(order, time, std::vector<double>(archive.read_length()), tolerance);
    history.implementation_->read(archive);
    return history;
  });
}

std::vector<double> caputo_derivative(const Order& order, std::span<const double> times,
                                      std::span<const double> values, Scheme scheme) {
  return as_guest([&] { return differentiate(order, times, values, scheme); });
}

}  // namespace fracheat
