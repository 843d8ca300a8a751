#include <algorithm>

#include "io/problem/entry.hpp"
#include "io/problem/in_memory.hpp"
#include "io/problem/keys.hpp"
#include "python/bindings/bindings.hpp"

// Python's values as the entries of a problem's document.

namespace fracheat::python {
namespace {

using cli::Entry;
using Names = std::vector<std::string>;

/// A fracheat._functions.Function with its arguments. The Python side keeps it alive, so that the
/// garbage collector sees every reference to it.
struct Call {
  nb::handle function;
  std::string key;
  /// The variable or parameter that each argument stands for.
  Names arguments;
  std::vector<std::pair<std::string, double>> parameters{};
  std::size_t unknowns = 0;

  void operator()(std::span<const double> times, std::span<const Point> points,
                  std::span<double> values) const {
    if (values.empty()) return;
    const std::size_t count = points.size();
    std::vector<double> xyz(3 * count);
    for (std::size_t i = 0; i < count; ++i) {
      xyz[i] = points[i].x;
      xyz[count + i] = points[i].y;
      xyz[2 * count + i] = points[i].z;
    }
    with_gil([&] {
      const nb::object found = function.attr("evaluate")(
          key, arguments, parameters, to_numpy({times.begin(), times.end()}),
          to_numpy(std::move(xyz), {3, count}), unknowns);
      std::ranges::copy(span_of(nb::cast<Input<double>>(found)), values.begin());
    });
  }

  std::string operator()() const {
    return with_gil(
        [&] { return nb::cast<std::string>(function.attr("record")(key, arguments, parameters)); });
  }
};

cli::BoundFunction accept_offer(nb::handle function, const cli::Offer& offer) {
  const auto& constants = offer.scope.constants;
  Names known;
  for (const auto& constant : constants) known.push_back(constant.first);
  Call call{function, offer.key, with_gil([&] {
              return nb::cast<Names>(function.attr("arguments")(offer.key, offer.scope.variables,
                                                                known, offer.single == 't'));
            })};
  call.unknowns = offer.unknowns;
  cli::BoundFunction bound;
  for (const std::string& name : call.arguments) {
    if (const auto constant = constants.find(name); constant != constants.end()) {
      call.parameters.emplace_back(*constant);
      bound.parameters.push_back(name);
    } else {
      bound.variables += name;
    }
  }
  bound.batch = call;
  bound.record = call;
  return bound;
}

Entry holding(cli::InMemory content, std::string description) {
  return {.kind = Entry::Kind::other,
          .text = std::move(description),
          .in_memory = std::make_shared<const cli::InMemory>(std::move(content))};
}

Entry array_entry(const Input<double>& array) {
  const cli::Shape shape(array.shape_ptr(), array.shape_ptr() + array.ndim());
  return holding({.array = cli::Array{shape, copy_of(array)}},
                 "an array of shape " + cli::to_tuple(shape));
}

Entry matrix_entry(std::size_t rows, std::size_t columns, const Input<int>& starts,
                   const Input<int>& indices, const Input<double>& values) {
  return holding(
      {.matrix = cli::CsrArrays{rows, columns, copy_of(starts), copy_of(indices), copy_of(values)}},
      "a sparse matrix of shape " + cli::to_tuple({rows, columns}));
}

Entry list_entry(std::vector<Entry> members, const std::optional<Entry>& array) {
  return {.kind = Entry::Kind::list,
          .children = std::move(members),
          .in_memory = array ? array->in_memory : nullptr};
}

Entry table_entry(const Names& names, std::vector<Entry> members) {
  for (std::size_t i = 0; i < members.size(); ++i) members[i].name = names.at(i);
  return {.children = std::move(members)};
}

}  // namespace

void bind_values(nb::module_& module) {
  using enum Entry::Kind;
  nb::class_<Entry>(module, "Entry")
      .def_static("number", [](double value) { return Entry{.kind = number, .number = value}; })
      .def_static("text",
                  [](const nb::bytes& value) {
                    return Entry{.kind = text, .text = {value.c_str(), value.size()}};
                  })
      .def_static("flag",
                  [](bool value) { return Entry{.kind = other, .text = value ? "true" : "false"}; })
      .def_static("array", array_entry)
      .def_static("matrix", matrix_entry)
      .def_static("list", list_entry, nb::arg(), nb::arg().none())
      .def_static("table", table_entry)
      .def_static("function", [](nb::handle function) {
        return holding({.function = std::bind_front(accept_offer, function)}, "a function");
      });
  module.def("full_key", cli::full_key);
}

}  // namespace fracheat::python
