#include <fracheat/version.hpp>

#include "python/bindings/bindings.hpp"

NB_MODULE(_core, module) {
  fracheat::python::translate_errors();
  fracheat::python::bind_values(module);
  fracheat::python::bind_solvers(module);
  fracheat::python::bind_results(module);
  fracheat::python::bind_calculus(module);
  module.def("version", [] { return fracheat::build_info().version; });
  // A daemon thread or a traceback may hold an object until the end, which is no leak.
  nanobind::set_leak_warnings(false);
}
