#include "io/results/results.hpp"

#include <fracheat/errors.hpp>

#include "io/results/curves.hpp"
#include "io/results/hdf5_reader.hpp"
#include "python/bindings/bindings.hpp"

// Result files. These functions keep the GIL, since HDF5 may be built for one thread at a time.

namespace fracheat::python {
namespace {

/// The times come first, under the name "t".
using Columns = std::vector<std::pair<std::string, Input<double>>>;

Curves to_curves(const Columns& columns) {
  Curves curves;
  for (const auto& [name, column] : columns) {
    if (name == "t") {
      curves.times = copy_of(column);
      continue;
    }
    if (column.size() != curves.times.size())
      throw InvalidInput("the curve " + name, "of another length", "as long as its times");
    curves.names.push_back(name);
    curves.values.push_back(copy_of(column));
  }
  return curves;
}

void save_result(const std::filesystem::path& path, const Input<double>& values,
                 const std::vector<Input<double>>& coordinates, const nb::bytes& active,
                 const Columns& curves, const std::string& problem) {
  const std::span<const double> times = span_of(coordinates.at(0));
  const auto stream = [&](const cli::Result::Sink& sink) {
    sink({{0, times.size()}, {0, values.ndim() > 1 ? values.shape(1) : 1}}, span_of(values));
  };
  cli::Result result{times,
                     {},
                     values.size() / times.size(),
                     stream,
                     problem,
                     values.ndim() > 1,
                     {active.c_str(), active.c_str() + active.size()},
                     to_curves(curves)};
  for (const Input<double>& axis : std::span(coordinates).subspan(1))
    result.axes.push_back(copy_of(axis));
  cli::check_result_paths({&path, 1});
  cli::OutputFiles files;
  cli::write_result(files, path, result);
  files.commit();
}

void save_curves(const std::filesystem::path& path, const Columns& curves) {
  cli::check_result_paths({}, {}, {path});
  cli::OutputFiles files;
  cli::write_curves(files.add(path), to_curves(curves));
  files.commit();
}

nb::tuple load_result(const std::filesystem::path& path) {
  cli::StoredResult stored = cli::read_hdf5(path);
  nb::dict datasets;
  for (auto& [name, shape, values] : stored.datasets)
    datasets[to_str(name)] = to_numpy(std::move(values), shape);
  return nb::make_tuple(datasets, to_str(stored.problem));
}

}  // namespace

nb::dict to_dict(Curves curves) {
  nb::dict columns;
  if (!curves.names.empty()) columns["t"] = to_numpy(std::move(curves.times));
  for (std::size_t c = 0; c < curves.names.size(); ++c)
    columns[to_str(curves.names[c])] = to_numpy(std::move(curves.values[c]));
  return columns;
}

void bind_results(nb::module_& module) {
  module.def("save", save_result).def("save_curves", save_curves).def("load", load_result);
}

}  // namespace fracheat::python
