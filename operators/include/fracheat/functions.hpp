#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <fracheat/grid.hpp>

// The data of a problem. Callables are copied, and may be called from several threads at once.

namespace fracheat {

namespace detail {
/// Stands for a null pointer or an empty std::function, until a solver can refuse it by name.
struct EmptyCallable {
  [[noreturn]] void operator()(std::span<const double>, std::span<const Point>,
                               std::span<double>) const;
};
}  // namespace detail

/// A quantity that varies in space.
class SpaceFunction {
 public:
  using Callable = std::function<double(Point)>;
  using Form = std::variant<double, Callable, std::vector<double>, std::span<const double>>;

  // NOLINTBEGIN(google-explicit-constructor)
  SpaceFunction(double constant = 0) : form_(constant) {}
  template <std::invocable<Point> F>
  SpaceFunction(F callable) : form_(Callable(std::move(callable))) {}
  /// One value for each node of the grid, in its order. A coefficient may have one for each cell.
  SpaceFunction(std::vector<double> values) : form_(std::move(values)) {}
  /// The same in the host's memory, which is not copied and must outlive every solve that uses it.
  SpaceFunction(std::span<const double> values) : form_(values) {}
  SpaceFunction(std::span<double> values) : form_(std::span<const double>(values)) {}
  // NOLINTEND(google-explicit-constructor)

  /// A list that is too long to hold, of which each rank asks only for the entries that it needs.
  struct OnDemand {
    /// The length of the whole list.
    std::size_t size = 0;
    /// Sets values[k] to the entry at indices[k]. The indices mostly increase.
    std::function<void(std::span<const std::size_t> indices, std::span<double> values)> fetch{};
  };
  /// Throws InvalidInput if `fetch` is empty.
  static SpaceFunction on_demand(OnDemand list);

  /// What it was made from. A list on demand shows as an empty span.
  [[nodiscard]] const Form& form() const noexcept { return form_; }
  /// Null unless it is such a list.
  [[nodiscard]] const OnDemand* if_on_demand() const noexcept { return on_demand_.get(); }

 private:
  Form form_;
  std::shared_ptr<const OnDemand> on_demand_;
};

/// A quantity that varies in space and time.
class SpaceTimeFunction {
 public:
  /// time(t) * space(point). Far cheaper than a general function: each factor is sampled once a
  /// solve.
  struct Product {
    std::function<double(double)> time;
    SpaceFunction space = 1.0;
  };
  /// Sets values[m * points.size() + i] to the value at times[m] and points[i].
  using Batch = std::function<void(std::span<const double> times, std::span<const Point> points,
                                   std::span<double> values)>;

  // NOLINTBEGIN(google-explicit-constructor)
  SpaceTimeFunction(double constant = 0);
  template <std::invocable<Point, double> F>
  SpaceTimeFunction(F callable) {
    if constexpr (std::is_pointer_v<F> || requires { callable.target_type(); }) {
      if (!callable) {
        rest_ = detail::EmptyCallable{};
        return;
      }
    }
    rest_ = [f = std::move(callable)](std::span<const double> times, std::span<const Point> points,
                                      std::span<double> values) {
      auto value = values.begin();
      for (const double time : times) {
        for (const Point& point : points) *value++ = f(point, time);
      }
    };
  }
  // NOLINTEND(google-explicit-constructor)

  /// The sum of the products and, where it is given, of `rest`. Throws InvalidInput for an empty
  /// time factor.
  static SpaceTimeFunction sum(std::vector<Product> products, Batch rest = {});

  /// The function as the arguments of `sum`. A constant is one product, and a callable the rest.
  [[nodiscard]] const std::vector<Product>& products() const noexcept { return products_; }
  [[nodiscard]] const Batch& rest() const noexcept { return rest_; }

 private:
  std::vector<Product> products_;
  Batch rest_;
};

/// A coefficient that may vary in space, in time and with u. One that depends on t or u is solved
/// by Method::march.
class StateFunction {
 public:
  using InTime = std::function<double(Point, double t)>;
  using InState = std::function<double(Point, double t, double u)>;
  using Form = std::variant<SpaceFunction, InTime, InState>;

  // NOLINTBEGIN(google-explicit-constructor)
  StateFunction(double constant = 0) : form_(SpaceFunction(constant)) {}
  /// A number, a callable of a Point, or a list.
  template <std::convertible_to<SpaceFunction> F>
  StateFunction(F steady) : form_(std::in_place_type<SpaceFunction>, std::move(steady)) {}
  template <std::invocable<Point, double> F>
  StateFunction(F callable) : form_(std::in_place_type<InTime>, std::move(callable)) {}
  template <std::invocable<Point, double, double> F>
  StateFunction(F callable) : form_(std::in_place_type<InState>, std::move(callable)) {}
  // NOLINTEND(google-explicit-constructor)

  /// What it was made from.
  [[nodiscard]] const Form& form() const noexcept { return form_; }

 private:
  Form form_;
};

/// A source or an inflow that depends on u. Both callables may be called from several threads at
/// once.
struct NonlinearSource {
  using Function = std::function<double(Point, double t, double u)>;

  Function value{};
  /// With respect to u. Without it, a difference quotient serves.
  Function derivative{};
};

}  // namespace fracheat
