#pragma once

/// @file
/// The data of a problem. Callables are copied, and may be called from several threads at once.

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

namespace fracheat {

namespace detail {
/// Stands for a null pointer or an empty std::function, until a solver can refuse it by name.
struct EmptyCallable {
  [[noreturn]] void operator()(std::span<const double>, std::span<const Point>,
                               std::span<double>) const;
};
}  // namespace detail

/// A quantity that varies in space. A number, a callable or a list converts to it implicitly.
class SpaceFunction {
 public:
  /// A function of position.
  using Callable = std::function<double(Point)>;
  /// A constant, a callable, a list that is owned, or a list in the host's memory.
  using Form = std::variant<double, Callable, std::vector<double>, std::span<const double>>;

  // NOLINTBEGIN(google-explicit-constructor)
  /// A constant.
  SpaceFunction(double constant = 0) : form_(constant) {}
  /// A callable that takes a Point.
  template <std::invocable<Point> F>
  SpaceFunction(F callable) : form_(Callable(std::move(callable))) {}
  /// A list with a value for each node, in the order of the Grid. A coefficient may have a value
  /// for each cell instead.
  SpaceFunction(std::vector<double> values) : form_(std::move(values)) {}
  /// Such a list in the host's memory. It is not copied, and must outlive every solve that uses it.
  SpaceFunction(std::span<const double> values) : form_(values) {}
  /// Such a list in the host's writable memory. It is not copied either.
  SpaceFunction(std::span<double> values) : form_(std::span<const double>(values)) {}
  // NOLINTEND(google-explicit-constructor)

  /// A list that is too long to hold, of which each rank asks only for the entries that it needs.
  struct OnDemand {
    /// The length of the whole list.
    std::size_t size = 0;
    /// Sets values[k] to the entry at indices[k]. The indices mostly increase.
    std::function<void(std::span<const std::size_t> indices, std::span<double> values)> fetch{};
  };
  /// Makes a list whose entries are fetched on demand. Throws InvalidInput if `fetch` is empty.
  static SpaceFunction on_demand(OnDemand list);

  /// The constant, callable or list that it was made from. A list from on_demand() appears as an
  /// empty span.
  [[nodiscard]] const Form& form() const noexcept { return form_; }
  /// The list that was given to on_demand(), or null if it was made in another way.
  [[nodiscard]] const OnDemand* if_on_demand() const noexcept { return on_demand_.get(); }

 private:
  Form form_;
  std::shared_ptr<const OnDemand> on_demand_;
};

/// A quantity that varies in space and time. A number or a callable converts to it implicitly.
/// Where possible use sum() instead of a callable, which rules out Method::krylov.
class SpaceTimeFunction {
 public:
  /// The function `time(t) * space(point)`. It is far cheaper than a general function, because each
  /// factor is sampled only once in a solve.
  struct Product {
    /// The factor that depends on time.
    std::function<double(double)> time;
    /// The factor that depends on position.
    SpaceFunction space = 1.0;
  };
  /// A function that is evaluated at many times and points in one call. It must set
  /// `values[m * points.size() + i]` to the value at `times[m]` and `points[i]`.
  using Batch = std::function<void(std::span<const double> times, std::span<const Point> points,
                                   std::span<double> values)>;

  // NOLINTBEGIN(google-explicit-constructor)
  /// A constant.
  SpaceTimeFunction(double constant = 0);
  /// A callable that takes a Point and a time.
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

  /// The products in the sum. A constant is one product.
  [[nodiscard]] const std::vector<Product>& products() const noexcept { return products_; }
  /// The part that is not a product, such as a callable. It is empty if there is none.
  [[nodiscard]] const Batch& rest() const noexcept { return rest_; }

 private:
  std::vector<Product> products_;
  Batch rest_;
};

/// A coefficient that may vary in space, in time and with u. If it depends on t or u, the problem
/// is solved by Method::march.
class StateFunction {
 public:
  /// A function of position and time.
  using InTime = std::function<double(Point, double t)>;
  /// A function of position, time and u.
  using InState = std::function<double(Point, double t, double u)>;
  /// One of the three kinds of coefficient.
  using Form = std::variant<SpaceFunction, InTime, InState>;

  // NOLINTBEGIN(google-explicit-constructor)
  /// A constant.
  StateFunction(double constant = 0) : form_(SpaceFunction(constant)) {}
  /// A coefficient that varies only in space: anything that converts to a SpaceFunction.
  template <std::convertible_to<SpaceFunction> F>
  StateFunction(F steady) : form_(std::in_place_type<SpaceFunction>, std::move(steady)) {}
  /// A callable that takes a Point and a time.
  template <std::invocable<Point, double> F>
  StateFunction(F callable) : form_(std::in_place_type<InTime>, std::move(callable)) {}
  /// A callable that takes a Point, a time and u.
  template <std::invocable<Point, double, double> F>
  StateFunction(F callable) : form_(std::in_place_type<InState>, std::move(callable)) {}
  // NOLINTEND(google-explicit-constructor)

  /// The function that it was made from.
  [[nodiscard]] const Form& form() const noexcept { return form_; }

 private:
  Form form_;
};

/// A source or an inflow that depends on u. Both callables may be called from several threads at
/// once.
struct NonlinearSource {
  /// A function of position, time and u.
  using Function = std::function<double(Point, double t, double u)>;

  /// The term itself. If it is empty, there is no such term.
  Function value{};
  /// Its derivative with respect to u. If it is empty, a finite difference is used.
  Function derivative{};
};

}  // namespace fracheat
