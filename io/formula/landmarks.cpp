#include "io/formula/landmarks.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numbers>
#include <numeric>
#include <string>
#include <utility>

#include <fracheat/errors.hpp>

#include "io/formula/program.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t first_samples = 128;
constexpr double most_landmarks = 100'000;
/// In space, a few narrow features tell as much as all of them.
constexpr std::size_t enough_in_space = 400;
constexpr double most_operations = 5e7;

void sort_and_thin(std::vector<double>& positions) {
  std::ranges::sort(positions);
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
}

/// A subexpression that shows where the formula may change fast: at its zeros and extrema or, with
/// `counts_levels`, wherever it passes an integer.
struct Telltale {
  Graph::Id id;
  bool counts_levels = false;
  bool is_switch = false;
};

/// The telltales of one operation. A sine or cosine has one only if its value is the argument of
/// another function.
std::vector<Telltale> telltales_of(Graph& graph, const Graph::Node& node, bool feeds_function) {
  const std::string name(node.operation->name);
  const auto [a, b, c] = node.operands;
  if (has({"+", "-", "*", "if", "&&", "||"}, name)) return {};
  if (has({"<", ">", "<=", ">=", "==", "!=", "min", "max"}, name))
    return {{graph.apply("-", {a, b}), false, true}};
  if (has({"abs", "sign", "cbrt"}, name)) return {{a, false, true}};
  if (has({"floor", "ceil"}, name)) return {{a, true, true}};
  if (name == "round") return {{graph.apply("+", {a, graph.constant(0.5)}), true, true}};
  if (name == "mod") return {{graph.apply("/", {a, b}), true, true}};
  if (name == "/") return {{b, false, true}};
  if (has({"sin", "cos"}, name)) {
    if (!feeds_function) return {};
    return {{graph.apply("*", {a, graph.constant(2 / std::numbers::pi)}), true}};
  }
  std::vector<Telltale> all;
  for (std::size_t i = 0; i < node.operation->arity; ++i) all.push_back({node.operands[i]});
  return all;
}

/// The telltales of a formula, innermost first. With `all_waves`, every sine or cosine in space
/// counts, since a grid can alias it.
std::vector<Telltale> list_telltales(Graph& graph, Graph::Id root, bool all_waves) {
  std::vector<Telltale> all;
  std::vector<bool> feeds_function(root + 1);
  const std::vector<Graph::Id> parts = graph.parts_of(root);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
    const Graph::Node node = graph[*part];
    if (node.operation == nullptr) continue;
    std::vector<Telltale> own =
        telltales_of(graph, node, feeds_function[*part] || (all_waves && node.in_space));
    std::erase_if(own, [&](const Telltale& t) {
      return graph[t.id].is_constant() || graph[t.id].in_solution;
    });
    for (std::size_t i = 0; i < node.operation->arity; ++i) {
      if (feeds_function[*part] || !own.empty()) feeds_function[node.operands[i]] = true;
    }
    all.insert(all.end(), own.begin(), own.end());
  }
  std::ranges::reverse(all);
  return all;
}

std::function<double(double)> along(const Graph& graph, Graph::Id id, Place place,
                                    std::size_t variable) {
  return
      [program = std::make_shared<Program>(graph, id), place, variable](double position) mutable {
        place[variable] = position;
        try {
          return (*program)({place[0], place[1], place[2]}, place[3], 0.5);
        } catch (const Error&) {  // The solve will tell, if it comes here.
          return std::numeric_limits<double>::quiet_NaN();
        }
      };
}

/// Adds the landmarks of one telltale after another to the samples of a line.
class LineSearch {
 public:
  LineSearch(Transect& transect, Interval range, double& operations_left)
      : transect_(transect),
        closest_(1e-30 * (range.high - range.low)),
        operations_left_(operations_left) {
    for (std::size_t i = 0; i <= first_samples; ++i)
      samples_.push_back(std::lerp(range.low, range.high, static_cast<double>(i) / first_samples));
  }

  [[nodiscard]] const std::vector<double>& samples() const { return samples_; }

  /// `cost` is its number of operations.
  void search(const Telltale& telltale, std::function<double(double)> function, double cost,
              bool gives_switches) {
    function_ = std::move(function);
    cost_ = cost;
    counts_levels_ = telltale.counts_levels;
    gives_switches_ = gives_switches;
    std::vector<double> values = sample();
    for (std::size_t i = 1; i + 1 < samples_.size() && operations_left_ > 0; ++i) {
      const double rise = values[i] - values[i - 1];
      const double fall = values[i] - values[i + 1];
      const bool is_at_jump =
          are_adjacent(samples_[i - 1], samples_[i]) || are_adjacent(samples_[i], samples_[i + 1]);
      if (rise != 0 && rise * fall >= 0 && !is_at_jump)
        find_peak(samples_[i - 1], samples_[i + 1], rise > 0 ? 1 : -1);
    }
    if (merge()) values = sample();
    double changes = 0;
    for (std::size_t i = 1; i < samples_.size(); ++i) {
      if (std::isfinite(values[i] - values[i - 1]))
        changes += std::abs(branch(values[i]) - branch(values[i - 1]));
    }
    const bool are_too_many = transect_.variable == time_variable && changes > most_landmarks;
    for (std::size_t i = 1; i < samples_.size() && !are_too_many; ++i)
      find_changes(samples_[i - 1], values[i - 1], samples_[i], values[i]);
    merge();
  }

 private:
  double evaluate(double position) {
    operations_left_ -= cost_;
    return function_(position);
  }
  std::vector<double> sample() {
    std::vector<double> values(samples_.size());
    std::ranges::transform(samples_, values.begin(),
                           [&](double position) { return evaluate(position); });
    return values;
  }
  [[nodiscard]] double branch(double value) const {
    return counts_levels_ ? std::floor(value) : (value > 0 ? 1 : 0) - (value < 0 ? 1 : 0);
  }
  [[nodiscard]] bool are_adjacent(double from, double to) const {
    return to - from <= closest_ || std::nextafter(from, to) >= to;
  }

  /// A ternary search, since the peak may be a cusp.
  void find_peak(double from, double to, double sign) {
    for (int i = 0; i < 90; ++i) {
      const double left = std::lerp(from, to, 1.0 / 3);
      const double right = std::lerp(from, to, 2.0 / 3);
      const double difference = sign * (evaluate(left) - evaluate(right));
      if (!(difference > 0)) from = left;
      if (!(difference < 0)) to = right;
    }
    found_.push_back(transect_.landmarks.emplace_back(std::midpoint(from, to)));
  }

  void find_changes(double from, double at_from, double to, double at_to) {
    if (transect_.variable != time_variable && found_.size() > enough_in_space) return;
    if (std::isnan(at_from - at_to) || branch(at_from) == branch(at_to) || operations_left_ <= 0)
      return;
    if (!are_adjacent(from, to)) {
      const double middle = from < 0 && to > 0 ? 0 : std::midpoint(from, to);
      const double at_middle = evaluate(middle);
      find_changes(from, at_from, middle, at_middle);
      return find_changes(middle, at_middle, to, at_to);
    }
    found_.insert(found_.end(), {from, to});
    const double position =
        transect_.landmarks.emplace_back(from == 0 || at_from == std::floor(at_from) ? from : to);
    if (gives_switches_) transect_.switches.push_back(position);
  }

  bool merge() {
    if (found_.empty()) return false;
    samples_.insert(samples_.end(), found_.begin(), found_.end());
    sort_and_thin(samples_);
    found_.clear();
    return true;
  }

  Transect& transect_;
  double closest_;
  double& operations_left_;
  std::vector<double> samples_;
  std::vector<double> found_;
  std::function<double(double)> function_;
  double cost_ = 0;
  bool counts_levels_ = false;
  bool gives_switches_ = false;
};

/// Runs lines through one formula.
class Surveyor {
 public:
  Surveyor(Graph graph, Graph::Id root, const Extent& extent, bool in_space)
      : graph_(std::move(graph)),
        root_(root),
        extent_(extent),
        telltales_(list_telltales(graph_, root, in_space)) {}

  [[nodiscard]] bool can_hide_along(std::size_t variable) const {
    const auto follows = [&](const Telltale& t) {
      return variable == time_variable ? graph_[t.id].in_time : graph_[t.id].in_space;
    };
    return extent_[variable].high > extent_[variable].low &&
           std::ranges::any_of(telltales_, follows);
  }
  [[nodiscard]] bool is_spent() const { return operations_left_ <= 0; }

  Transect run_line(const Place& through, std::size_t variable) {
    Transect transect{through, variable};
    LineSearch line(transect, extent_[variable], operations_left_);
    for (const Telltale& telltale : telltales_) {
      if (is_spent()) break;
      operations_left_ -= static_cast<double>(telltale.id);
      const std::vector<Graph::Id> parts = graph_.parts_of(telltale.id);
      if (!std::ranges::binary_search(parts, variable)) continue;
      const auto variables = std::ranges::lower_bound(parts, variable_names.size()) - parts.begin();
      line.search(telltale, along(graph_, telltale.id, through, variable),
                  static_cast<double>(parts.size()), telltale.is_switch && variables == 1);
    }
    sort_and_thin(transect.landmarks);
    sort_and_thin(transect.switches);
    transect.value = along(graph_, root_, through, variable);
    const std::vector<double>& samples = line.samples();
    for (std::size_t i = 0; i < samples.size() && variable != time_variable;
         i += 1 + samples.size() / 1024) {
      const double size = std::abs(transect.value(samples[i]));
      if (std::isfinite(size)) transect.magnitude = std::max(transect.magnitude, size);
    }
    return transect;
  }

 private:
  Graph graph_;
  Graph::Id root_;
  Extent extent_;
  std::vector<Telltale> telltales_;
  double operations_left_ = most_operations;
};

}  // namespace

std::vector<double> with_midpoints(const std::vector<double>& positions) {
  std::vector<double> result;
  for (const double position : positions) {
    if (!result.empty()) result.push_back(std::midpoint(result.back(), position));
    result.push_back(position);
  }
  return result;
}

std::vector<Transect> find_transects(const Graph& graph, Graph::Id root, const Extent& extent,
                                     std::size_t variable) {
  constexpr std::size_t most_marks = 7;
  constexpr std::size_t most_lines = 64;
  Surveyor surveyor(graph, root, extent, variable != time_variable);
  if (!surveyor.can_hide_along(variable)) return {};
  Place anywhere{};  // Off the middle, where symmetry may make a formula vanish.
  for (std::size_t v = 0; v < extent.size(); ++v)
    anywhere[v] = std::lerp(extent[v].low, extent[v].high, 0.43 + 0.03 * static_cast<double>(v));
  std::vector transects{surveyor.run_line(anywhere, variable)};

  std::vector places{anywhere};
  for (std::size_t other = 0; other < extent.size(); ++other) {
    if (other == variable || !surveyor.can_hide_along(other)) continue;
    const std::vector<double> marks = with_midpoints(surveyor.run_line(anywhere, other).landmarks);
    const std::size_t stride = (marks.size() / most_marks) | 1;  // Odd, to meet middles too.
    for (std::size_t k = 0, known = places.size(); k < marks.size(); k += stride) {
      for (std::size_t p = 0; p < known; ++p)
        places.emplace_back(Place(places[p]))[other] = marks[k];
    }
  }
  for (std::size_t p = 1; p < places.size() && !surveyor.is_spent();
       p += 1 + places.size() / most_lines)
    transects.push_back(surveyor.run_line(places[p], variable));
  return transects;
}

}  // namespace fracheat::cli
