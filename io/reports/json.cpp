#include "io/reports/json.hpp"

#include "io/reports/json_object.hpp"

namespace fracheat::cli {

std::string solve_json(const Report& report, std::optional<double> max_error, double output_seconds,
                       std::span<const std::string> notes) {
  Json object;
  object["method"] = report.method == Method::march    ? "march"
                     : report.method == Method::krylov ? "krylov"
                                                       : "wrmg";
  object["converged"] = true;
  object["iterations"] = report.iterations;
  object["convergence_factor"] = report.convergence_factor;
  object["estimates"] = report.estimates;
  object["unknowns"] = report.unknowns;
  object["levels"] = report.levels;
  object["factorisations"] = report.factorisations;
  object["basis_size"] = report.basis_size;
  object["ranks"] = report.ranks;
  object["threads"] = report.threads;
  object["tasks"] = report.tasks;
  object["traffic"]["messages"] = report.traffic.messages;
  object["traffic"]["bytes"] = report.traffic.bytes;
  if (max_error) object["max_error"] = *max_error;
  object["time"]["scheme"] = report.time.scheme == Scheme::l1 ? "l1" : "l2";
  object["time"]["steps"] = report.time.steps;
  object["time"]["shortest"] = report.time.shortest;
  object["time"]["longest"] = report.time.longest;
  object["time"]["error"] = or_null(report.time.error);
  object["time"]["seconds"] = report.time.seconds;
  for (std::size_t c = 0; c < report.curves.names.size(); ++c)
    object["last_values"][report.curves.names[c]] = report.curves.values[c].back();
  object["hmatrix"]["bytes"] = report.hmatrix.bytes;
  object["hmatrix"]["max_rank"] = report.hmatrix.max_rank;
  object["seconds"]["setup"] = report.seconds.setup;
  object["seconds"]["solve"] = report.seconds.solve;
  object["seconds"]["output"] = output_seconds;
  return with_notes(std::move(object), notes);
}

std::string fit_json(const Fit& fit, std::span<const std::string> notes) {
  Json object;
  object["converged"] = fit.failure.empty();
  object["failure"] = fit.failure.empty() ? Json() : Json(fit.failure);
  for (const FittedParameter& parameter : fit.parameters) {
    Json& own = object["parameters"][parameter.name];
    own["value"] = parameter.value;
    own["standard_error"] = or_null(parameter.standard_error);
    const std::optional<Interval>& interval = parameter.interval;
    own["interval"] = interval ? Json::array({interval->low, interval->high}) : Json();
    own["state"] = name_of(parameter.state);
    for (std::size_t k = 0; k < fit.parameters.size(); ++k)
      own["correlations"][fit.parameters[k].name] = or_null(parameter.correlations[k]);
  }
  object["rmse"] = fit.rmse;
  object["sum_of_squares"] = fit.sum_of_squares;
  object["degrees_of_freedom"] = fit.degrees_of_freedom;
  object["standard_errors_from"] = fit.has_errors ? "errors" : "residual";
  for (const FittedCurve& curve : fit.curves) {
    Json& own = object["curves"][curve.data.name];
    own["data"] = curve.data.times.size();
    own["rmse"] = curve.rmse;
    own["residual"] = name_of(curve.data.residual);
    own["rms_residual"] = curve.rms_residual;
  }
  object["iterations"] = fit.iterations;
  object["solves"] = fit.solves;
  object["failed_solves"] = fit.failed_solves;
  object["steps"] = fit.steps;
  object["seconds"] = fit.seconds;
  return with_notes(std::move(object), notes);
}

}  // namespace fracheat::cli
