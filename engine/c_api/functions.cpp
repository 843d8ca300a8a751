#include <array>

#include "engine/c_api/interface.hpp"

namespace fracheat::detail {
namespace {

fracheat_function constant_in_time(const SpaceFunction& space) {
  return {space, SpaceTimeFunction::sum({{[](double) { return 1.0; }, space}})};
}

auto field_with_user(fracheat_field field, void* user) {
  required("field", field);
  return [=](Point p, double t) { return field(std::array{p.x, p.y, p.z}.data(), t, user); };
}

}  // namespace

NonlinearSource::Function with_user(fracheat_nonlinear callback, void* user) {
  if (callback == nullptr) return {};
  return [=](Point p, double t, double u) {
    return callback(std::array{p.x, p.y, p.z}.data(), t, u, user);
  };
}

const SpaceFunction& in_space(const char* name, const fracheat_function* function) {
  if (!required(name, function).in_space)
    throw InvalidInput(name,
                       function->changing ? "a function of t or u" : "a sum with factors in time",
                       "a function of space alone");
  return *function->in_space;
}

const SpaceTimeFunction& in_space_and_time(const char* name, const fracheat_function* function) {
  const auto& form = required(name, function).in_space_and_time;
  if (!form) throw InvalidInput(name, "a function of u", "one of space and time alone");
  return *form;
}

StateFunction as_coefficient(const char* name, const fracheat_function* function) {
  const auto& changing = required(name, function).changing;
  return changing ? *changing : in_space(name, function);
}

}  // namespace fracheat::detail

using namespace fracheat;          // NOLINT(google-build-using-namespace)
using namespace fracheat::detail;  // NOLINT(google-build-using-namespace)

int fracheat_function_constant(double value, fracheat_function** function) {
  return create(function, [&] { return fracheat_function{value, value}; });
}

int fracheat_function_callback(fracheat_field field, void* user, fracheat_function** function) {
  return create(function, [&] {
    const auto at = field_with_user(field, user);
    return fracheat_function{SpaceFunction([at](Point p) { return at(p, 0); }), at};
  });
}

int fracheat_function_of_time(fracheat_field field, void* user, fracheat_function** function) {
  return create(function, [&] {
    const auto at = field_with_user(field, user);
    return fracheat_function{std::nullopt, at, at};
  });
}

int fracheat_function_of_u(fracheat_nonlinear field, void* user, fracheat_function** function) {
  return create(function, [&] {
    required("field", field);
    return fracheat_function{std::nullopt, std::nullopt, with_user(field, user)};
  });
}

int fracheat_function_values(size_t count, const double* values, fracheat_function** function) {
  return create(function, [&] { return constant_in_time(copy_of("values", count, values)); });
}

int fracheat_function_view(size_t count, const double* values, fracheat_function** function) {
  return create(function,
                [&] { return constant_in_time(required_array("values", count, values)); });
}

int fracheat_function_add_product(fracheat_function* function, fracheat_factor factor, void* user,
                                  const fracheat_function* space) {
  return guarded([&] {
    const SpaceTimeFunction& sum = in_space_and_time("function", function);
    required("factor", factor);
    auto products = sum.products();
    products.push_back({[=](double t) { return factor(t, user); }, in_space("space", space)});
    function->in_space_and_time = SpaceTimeFunction::sum(std::move(products), sum.rest());
    function->in_space.reset();
    function->changing.reset();
  });
}

void fracheat_function_destroy(fracheat_function* function) { delete function; }
