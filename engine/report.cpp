#include <fracheat/report.hpp>

#include <ostream>

#include "support/text.hpp"

namespace fracheat {
namespace {

std::string count(std::size_t number, const std::string& noun) {
  return std::to_string(number) + ' ' + noun + (number == 1 ? "" : "s");
}

std::string describe_method(const Report& report) {
  const std::string cycles =
      count(report.iterations, report.levels.size() > 1 ? "cycle" : "iteration");
  const std::string factor =
      report.convergence_factor > 0
          ? ", convergence factor " + detail::to_brief_text(report.convergence_factor)
          : "";
  if (report.method == Method::wrmg) return "wrmg, " + cycles + factor;
  if (report.method == Method::krylov)
    return "krylov, " + count(report.basis_size, "vector") + " in " +
           count(report.iterations, "sweep");
  if (report.iterations == 1 && report.levels.size() == 1) return "march, one solve a step";
  return "march, at most " + cycles + " a step" + factor;
}

std::string describe_steps(const Report::TimeSteps& time) {
  const std::string shortest = detail::to_brief_text(time.shortest);
  const std::string longest = detail::to_brief_text(time.longest);
  return count(time.steps, time.scheme == Scheme::l1 ? "L1 step" : "L2 step") + " of " + shortest +
         (longest == shortest ? "" : " to " + longest) +
         (time.error ? ", error about " + detail::to_brief_text(*time.error) : "");
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const Report& report) {
  using detail::to_brief_text;
  std::string text = "method     " + describe_method(report);
  if (report.factorisations > 0) text += ", " + count(report.factorisations, "factorisation");
  text += "\ntime       " + describe_steps(report.time);
  text += "\nunknowns   " + std::to_string(report.unknowns) + ", on " +
          count(report.levels.size(), "level");
  text += "\nH-matrix   " + detail::bytes_to_text(static_cast<double>(report.hmatrix.bytes)) +
          ", rank at most " + std::to_string(report.hmatrix.max_rank);
  text += "\ngraph      " + count(report.tasks, "task") + " on " + count(report.threads, "thread");
  if (report.ranks > 1) {
    text += "\nranks      " + std::to_string(report.ranks) + ", each receiving at most " +
            count(report.traffic.messages, "message") + " and " +
            detail::bytes_to_text(static_cast<double>(report.traffic.bytes)) + " a cycle";
  }
  text += "\nseconds    " + to_brief_text(report.seconds.setup) + " to set up, " +
          to_brief_text(report.seconds.solve) + " to solve\n";
  for (const std::string& note : report.notes) text += "note       " + note + '\n';
  return out << text;
}

}  // namespace fracheat
