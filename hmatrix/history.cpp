#include <fracheat/history.hpp>

#include <algorithm>
#include <array>
#include <string>

#include <fracheat/errors.hpp>

#include "hmatrix/archive.hpp"
#include "hmatrix/slice_history.hpp"
#include "operators/checks.hpp"
#include "operators/layout.hpp"
#include "operators/memory.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

namespace {

/// What a History is made from.
struct Definition {
  Order order;
  Time time;
  double tolerance;
  std::size_t size;

  void write(ArchiveWriter& archive) const {
    archive.write_count(order.terms().size());
    for (const auto [delta, weight] : order.terms()) archive.write_reals(std::array{delta, weight});
    archive.write_reals(std::array{time.start, time.end, time.grading.value_or(0), tolerance});
    archive.write_count(time.steps);
    archive.write_count(time.scheme == Scheme::l1 ? 1 : 2);
    archive.write_count(time.nodes.size());
    archive.write_reals(time.nodes);
    archive.write_count(size);
  }

  static Definition read(ArchiveReader& archive) {
    std::vector<Order::Term> terms(archive.read_length());
    for (Order::Term& term : terms) term = {archive.read_real(), archive.read_real()};
    Time time{.start = archive.read_real(), .end = archive.read_real()};
    if (const double grading = archive.read_real(); grading != 0) time.grading = grading;
    const double tolerance = archive.read_real();
    time.steps = archive.read_count();
    time.scheme = archive.read_count() == 1 ? Scheme::l1 : Scheme::l2;
    time.nodes.resize(archive.read_length());
    archive.read_reals(time.nodes);
    return {Order::sum(terms), time, tolerance, archive.read_length()};
  }
};

}  // namespace

class History::Implementation {
 public:
  explicit Implementation(Definition from)
      : definition(std::move(from)),
        caputo_(definition.order, TimeMesh(definition.time, definition.order),
                definition.time.scheme),
        far_(nested_bases(caputo_, definition.tolerance, SliceHistory::delay)),
        slices_(part_.build(*far_, leaves_in_use()), checked_places(), device_),
        terms_(slices_.slice(0).size()) {
    slices_.clear(everything());
  }

  void start(std::span<const double> initial) {
    std::ranges::copy(initial, slices_.slice(0).begin());
    enter_leaf();
  }

  [[nodiscard]] std::size_t steps() const { return caputo_.steps(); }
  [[nodiscard]] std::span<const double> latest() const {
    return slices_.slice(completed).first(definition.size);
  }

  void require_next(std::size_t step) const {
    if (step == completed + 1 && step <= steps()) return;
    throw InvalidInput("the step", std::to_string(step),
                       completed < steps()
                           ? "the next one, " + std::to_string(completed + 1)
                           : "one that is left, and all " + std::to_string(steps()) + " are done");
  }

  Step prepare(std::size_t step) {
    slices_.right_side(step, everything(), terms_, {}, {&device_});
    for (double& term : terms_) term = -term;
    return {caputo_.mesh().time(step), slices_.diagonal(step),
            std::span(terms_).first(definition.size)};
  }

  void commit(std::span<const double> u) {
    std::ranges::copy(u, slices_.slice(++completed).begin());
    if (completed % leaf_size == 0 && completed < steps()) enter_leaf();
  }

  void write(ArchiveWriter& archive) const {
    archive.write_count(completed);
    for_each_array([&](std::span<double> values) { archive.write_reals(values); });
  }

  void read(ArchiveReader& archive) {
    completed = archive.read_count();
    archive.require(completed <= steps());
    for_each_array([&](std::span<double> values) { archive.read_reals(values); });
    archive.require(archive.at_end());
    slices_.use(part_.build(*far_, leaves_in_use()));
  }

  Definition definition;
  std::size_t completed = 0;

 private:
  [[nodiscard]] Range everything() const { return {0, slices_.blocks()}; }

  [[nodiscard]] std::size_t checked_places() const {
    require_memory(SliceHistory::bytes_needed(static_cast<double>(definition.size),
                                              static_cast<double>(steps()), far_->slots()));
    return round_up(definition.size, group_size);
  }

  [[nodiscard]] Cluster leaves_in_use() const {
    const std::size_t leaves = far_->tree().leaves();
    const std::size_t leaf = std::min(completed / leaf_size, leaves - 1);
    return {leaf, std::min(leaf + 2, leaves)};
  }

  void enter_leaf() {
    const Cluster leaves = leaves_in_use();
    slices_.use(part_.build(*far_, leaves));
    slices_.subtract_behind(leaves.first, everything(), {&device_});
    if (leaves.size() > 1) slices_.look_ahead(leaves.first, everything(), {&device_});
  }

  template <class Visit>
  void for_each_array(Visit visit) const {
    for (std::size_t i = 0; i < slices_.ring_size(); ++i)
      visit(slices_.slice(i).first(definition.size));
    visit(slices_.state());
  }

  Device device_{Device::Kind::serial};
  Caputo caputo_;
  std::unique_ptr<FarField> far_;
  HMatrixPart part_;
  SliceHistory slices_;
  std::vector<double> terms_;
};

History::History(const Order& order, const Time& time, std::span<const double> initial,
                 double tolerance) {
  if (initial.empty()) throw InvalidInput("the initial value", "empty", "one number or more");
  require_finite("the initial value", initial);
  if (!(tolerance > 0 && tolerance < 1))
    throw InvalidInput("the tolerance", tolerance, "between 0 and 1");
  implementation_ =
      std::make_unique<Implementation>(Definition{order, time, tolerance, initial.size()});
  implementation_->start(initial);
}

History::History(History&&) noexcept = default;
History& History::operator=(History&&) noexcept = default;
History::~History() = default;

std::size_t History::size() const noexcept { return implementation_->definition.size; }
std::size_t History::steps() const noexcept { return implementation_->steps(); }
std::size_t History::completed() const noexcept { return implementation_->completed; }
std::span<const double> History::latest() const noexcept { return implementation_->latest(); }

History::Step History::prepare(std::size_t step) {
  implementation_->require_next(step);
  return implementation_->prepare(step);
}

void History::commit(std::size_t step, std::span<const double> u) {
  implementation_->require_next(step);
  require_size("u", u.size(), size());
  require_finite("u", u);
  implementation_->commit(u);
}

std::vector<std::byte> History::save() const {
  ArchiveWriter archive;
  implementation_->definition.write(archive);
  implementation_->write(archive);
  return std::move(archive).finish();
}

History History::restore(std::span<const std::byte> saved) {
  ArchiveReader archive(saved);
  const auto [order, time, tolerance, size] = Definition::read(archive);
  History history(order, time, std::vector<double>(size), tolerance);
  history.implementation_->read(archive);
  return history;
}

std::vector<double> caputo_derivative(const Order& order, std::span<const double> times,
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

}  // namespace fracheat
