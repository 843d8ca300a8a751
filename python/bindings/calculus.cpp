#include <fracheat/history.hpp>
#include <fracheat/mittag_leffler.hpp>

#include "python/bindings/bindings.hpp"
#include "python/bindings/problem.hpp"

// Fractional calculus without a solver. A History keeps the GIL, so threads cannot race on it.

namespace fracheat::python {
namespace {

/// Reads the order and the time mesh as a problem without space, so that their keys and messages
/// are the usual ones.
Problem order_and_time(const Settings& settings) {
  return without_gil([&] { return read_problem({}, settings).problem; });
}

History on_mesh(const Settings& settings, const Input<double>& initial, double tolerance) {
  const Problem problem = order_and_time(settings);
  return {problem.order, problem.time, span_of(initial), tolerance};
}

History adaptive(const Settings& settings, double shortest, const Input<double>& initial,
                 double tolerance) {
  const Problem problem = order_and_time(settings);
  const Time& time = problem.time;
  return History::adaptive(problem.order, {time.start, time.end, shortest, time.scheme},
                           span_of(initial), tolerance);
}

/// It copies the history, since the next call overwrites it.
nb::tuple to_python(const History::Step& step) {
  return nb::make_tuple(step.time, step.weight,
                        to_numpy({step.history.begin(), step.history.end()}));
}

nb::object derivative(const Settings& settings, const Input<double>& times,
                      const Input<double>& values) {
  const Problem problem = order_and_time(settings);
  return to_numpy(without_gil([&] {
    return caputo_derivative(problem.order, span_of(times), span_of(values), problem.time.scheme);
  }));
}

/// The three arrays have one size.
nb::object mittag_leffler_of(const Input<double>& alpha, const Input<double>& beta,
                             const Input<double>& z) {
  std::vector<double> values(z.size());
  without_gil([&] {
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = mittag_leffler(alpha.data()[i], beta.data()[i], z.data()[i]);
  });
  return to_numpy(std::move(values));
}

}  // namespace

void bind_calculus(nb::module_& module) {
  module.def("mittag_leffler", mittag_leffler_of).def("caputo_derivative", derivative);
  nb::class_<History>(module, "History")
      .def_static("on_mesh", on_mesh)
      .def_static("adaptive", adaptive)
      .def_static("restore",
                  [](const nb::bytes& saved) {
                    return History::restore(std::as_bytes(std::span(saved.c_str(), saved.size())));
                  })
      .def("save",
           [](const History& self) {
             const std::vector<std::byte> saved = self.save();
             return nb::bytes(saved.data(), saved.size());
           })
      .def_prop_ro("steps", &History::steps)
      .def_prop_ro("completed", &History::completed)
      .def_prop_ro("time", &History::time)
      .def("latest",
           [](const History& self) {
             return to_numpy({self.latest().begin(), self.latest().end()});
           })
      .def("prepare", [](History& self, std::size_t step) { return to_python(self.prepare(step)); })
      .def("prepare_at",
           [](History& self, double next) { return to_python(self.prepare_at(next)); })
      .def("commit", [](History& self, std::size_t step,
                        const Input<double>& u) { self.commit(step, span_of(u)); })
      .def("commit_at", [](History& self, double next,
                           const Input<double>& u) { self.commit_at(next, span_of(u)); })
      .def("mark_break", &History::mark_break);
}

}  // namespace fracheat::python
