#include <fracheat/history.hpp>

#include <string>
#include <utility>
#include <variant>

#include <fracheat/errors.hpp>

#include "hmatrix/history/adaptive_steps.hpp"
#include "hmatrix/history/given_steps.hpp"
#include "support/checks.hpp"
#include "support/guest.hpp"

namespace fracheat {

using namespace detail;  // NOLINT(google-build-using-namespace)

namespace {

void check_start(std::span<const double> initial, double tolerance) {
  if (initial.empty()) throw InvalidInput("the initial value", "empty", "one number or more");
  require_finite("the initial value", initial);
  require_fraction("the tolerance", tolerance);
}

void check_value(std::span<const double> u, std::size_t size) {
  require_size("u", u.size(), size);
  require_finite("u", u);
}

std::vector<double> differentiate(const Order& order, std::span<const double> times,
                                  std::span<const double> values, Scheme scheme) {
  require_increasing("the list of times", times, 2);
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
  template <class Kind, class... Arguments>
  explicit Implementation(std::in_place_type_t<Kind> kind, Arguments&&... arguments)
      : steps(kind, std::forward<Arguments>(arguments)...) {}

  GivenSteps& given() {
    if (auto* found = std::get_if<GivenSteps>(&steps)) return *found;
    throw InvalidInput("the history", "adaptive", "given its times, with prepare_at and commit_at");
  }
  AdaptiveSteps& adaptive() {
    if (auto* found = std::get_if<AdaptiveSteps>(&steps)) return *found;
    throw InvalidInput("the history", "on a given mesh",
                       "an adaptive one, for the host to choose its steps");
  }
  /// Asks whichever kind it holds.
  template <class Question>
  [[nodiscard]] auto ask(Question question) const {
    const auto* found = std::get_if<GivenSteps>(&steps);
    return found != nullptr ? question(*found) : question(*std::get_if<AdaptiveSteps>(&steps));
  }

  std::variant<GivenSteps, AdaptiveSteps> steps;
};

History::History(std::unique_ptr<Implementation> implementation) noexcept
    : implementation_(std::move(implementation)) {}

History::History(const Order& order, const Time& time, std::span<const double> initial,
                 double tolerance) {
  as_guest([&] {
    check_start(initial, tolerance);
    implementation_ = std::make_unique<Implementation>(
        std::in_place_type<GivenSteps>, SharedWeights::Definition{order, time, tolerance}, initial);
  });
}

History History::adaptive(const Order& order, const Limits& limits, std::span<const double> initial,
                          double tolerance) {
  return as_guest([&] {
    check_start(initial, tolerance);
    return History(std::make_unique<Implementation>(std::in_place_type<AdaptiveSteps>, order,
                                                    limits, initial, tolerance));
  });
}

History::History(History&&) noexcept = default;
History& History::operator=(History&&) noexcept = default;
History::~History() = default;

std::size_t History::size() const noexcept { return latest().size(); }

std::size_t History::steps() const noexcept {
  return implementation_->ask([](const auto& kind) { return kind.steps(); });
}

std::size_t History::completed() const noexcept {
  return implementation_->ask([](const auto& kind) { return kind.completed(); });
}

double History::time() const noexcept {
  return implementation_->ask([](const auto& kind) { return kind.time(); });
}

std::span<const double> History::latest() const noexcept {
  return implementation_->ask([](const auto& kind) { return kind.latest(); });
}

History::Step History::prepare(std::size_t step) {
  return as_guest([&] {
    implementation_->given().require_next(step);
    return implementation_->given().prepare();
  });
}

void History::commit(std::size_t step, std::span<const double> u) {
  as_guest([&] {
    implementation_->given().require_next(step);
    check_value(u, size());
    implementation_->given().commit(u);
  });
}

History::Step History::prepare_at(double next) {
  return as_guest([&] {
    implementation_->adaptive().require_next(next);
    return implementation_->adaptive().prepare(next);
  });
}

void History::commit_at(double next, std::span<const double> u) {
  as_guest([&] {
    implementation_->adaptive().require_next(next);
    check_value(u, size());
    implementation_->adaptive().commit(next, u);
  });
}

void History::mark_break() { implementation_->adaptive().mark_break(); }

std::vector<std::byte> History::save() const {
  return as_guest([&] {
    return implementation_->ask([](const auto& kind) {
      ArchiveWriter archive(kind.format_version, kind.order().is_tempered());
      kind.write(archive);
      return std::move(archive).finish();
    });
  });
}

History History::restore(std::span<const std::byte> saved) {
  return as_guest([&] {
    ArchiveReader archive(saved);
    if (archive.kind() == GivenSteps::format_version)
      return History(std::make_unique<Implementation>(std::in_place_type<GivenSteps>, archive));
    return History(std::make_unique<Implementation>(std::in_place_type<AdaptiveSteps>, archive));
  });
}

std::vector<double> caputo_derivative(const Order& order, std::span<const double> times,
                                      std::span<const double> values, Scheme scheme) {
  return as_guest([&] { return differentiate(order, times, values, scheme); });
}

}  // namespace fracheat
