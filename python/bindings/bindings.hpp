#pragma once

#include <cstddef>
#include <exception>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <fracheat/observation.hpp>

// What the parts of the module fracheat._core share. python/fracheat/_core.pyi describes it.

namespace fracheat::python {

namespace nb = nanobind;

void bind_calculus(nb::module_& module);
void bind_results(nb::module_& module);
void bind_solvers(nb::module_& module);
void bind_values(nb::module_& module);
/// From now on, the library's exceptions reach Python as those of fracheat.errors.
void translate_errors();

/// Carries an exception through the library. It must not derive from std::exception: the library
/// swallows those where a result is optional, as in the check of the steps or a trial of a fit.
struct Unwinding {
  std::exception_ptr cause;
};

/// Runs `work` while other threads may run Python.
template <class Work>
auto without_gil(Work work) {
  try {
    const nb::gil_scoped_release released;
    return work();
  } catch (const Unwinding& unwinding) {
    std::rethrow_exception(unwinding.cause);
  }
}

/// Runs `work`, which calls Python, from any thread of the engine. What it throws travels as
/// Unwinding, until without_gil throws it again.
template <class Work>
auto with_gil(Work work) {
  const nb::gil_scoped_acquire held;
  try {
    return work();
  } catch (...) {
    throw Unwinding{std::current_exception()};
  }
}

template <class T>
using Input = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;

template <class T>
std::span<const T> span_of(const Input<T>& array) {
  return {array.data(), array.size()};
}

template <class T>
std::vector<T> copy_of(const Input<T>& array) {
  return {array.data(), array.data() + array.size()};
}

/// A numpy array over `values`, which keeps their `owner` alive.
template <class Owner>
nb::object to_numpy(std::unique_ptr<Owner> owner, const double* values,
                    const std::vector<std::size_t>& shape) {
  const nb::capsule keeper(owner.get(),
                           [](void* own) noexcept { delete static_cast<Owner*>(own); });
  static_cast<void>(owner.release());
  return nb::cast(nb::ndarray<nb::numpy, double>(const_cast<double*>(values), shape.size(),
                                                 shape.data(), keeper));
}

/// A numpy array that owns `values`. It is flat unless a shape is given.
inline nb::object to_numpy(std::vector<double> values, std::vector<std::size_t> shape = {}) {
  if (shape.empty()) shape = {values.size()};
  values.reserve(1);  // An empty array needs an address too.
  auto owner = std::make_unique<std::vector<double>>(std::move(values));
  const double* first = owner->data();
  return to_numpy(std::move(owner), first, shape);
}

/// Bytes that are not UTF-8, as a file's name may have, become U+FFFD.
inline nb::object to_str(const std::string& text) {
  return nb::steal(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

/// An array for "t" and one for each curve; empty without curves.
[[nodiscard]] nb::dict to_dict(Curves curves);

}  // namespace fracheat::python
