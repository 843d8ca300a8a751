#include <cmath>

#include "engine/c_api/interface.hpp"

using namespace fracheat;          // NOLINT(google-build-using-namespace)
using namespace fracheat::detail;  // NOLINT(google-build-using-namespace)

namespace {

int whole(const char* name, double value) {
  if (!(value >= 0 && value <= 1e9 && value == std::floor(value)))
    throw InvalidInput(name, value, "a whole number from 0 to 1e9");
  return static_cast<int>(value);
}

Cycle& cycle_of(Options& options) {
  return options.cycle ? *options.cycle : options.cycle.emplace();
}

void set_number(Options& options, const char* name, double value) {
  const std::string key = &required("name", name);
  if (key == "tolerance") {
    options.tolerance = value;
  } else if (key == "max_iterations") {
    options.max_iterations = whole(name, value);
  } else if (key == "threads") {
    options.threads = whole(name, value);
  } else if (key == "plan_for") {
    options.plan_for = whole(name, value);
  } else if (key == "check_steps" || key == "keeps_field") {
    if (value != 0 && value != 1) throw InvalidInput(name, value, "0 or 1");
    (key == "check_steps" ? options.check_steps : options.keeps_field) = value == 1;
  } else if (key == "rank") {
    options.rank = whole(name, value);
  } else if (key == "grain") {
    options.grain = whole(name, value);
  } else if (key == "pre") {
    cycle_of(options).pre = whole(name, value);
  } else if (key == "post") {
    cycle_of(options).post = whole(name, value);
  } else {
    throw InvalidInput("the option", '"' + key + '"',
                       "one of tolerance, max_iterations, threads, rank, grain, pre, post, "
                       "plan_for, check_steps, keeps_field");
  }
}

void set_word(Options& options, const char* name, const char* word) {
  const std::string key = &required("name", name);
  if (key == "method") {
    using enum Method;
    options.method = choose<Method>(
        name, word, {{"auto", automatic}, {"wrmg", wrmg}, {"march", march}, {"krylov", krylov}});
  } else if (key == "cycle") {
    using enum Cycle::Shape;
    cycle_of(options).shape = choose<Cycle::Shape>(name, word, {{"V", V}, {"W", W}, {"F", F}});
  } else if (key == "stop") {
    options.stop = choose<Stop>(name, word, {{"error", Stop::error}, {"residual", Stop::residual}});
  } else if (key == "guess") {
    options.guess = choose<Guess>(
        name, word, {{"auto", Guess::automatic}, {"zero", Guess::zero}, {"random", Guess::random}});
  } else if (key == "compression") {
    using enum Compression;
    options.compression = choose<Compression>(name, word, {{"nested", nested}, {"taylor", taylor}});
  } else if (key == "backend") {
    options.backend =
        choose<Backend>(name, word, {{"tbb", Backend::tbb}, {"kokkos", Backend::kokkos}});
  } else {
    throw InvalidInput("the option", '"' + key + '"',
                       "one of method, cycle, stop, guess, compression, backend");
  }
}

}  // namespace

int fracheat_options_create(fracheat_options** options) {
  return create(options, [] { return fracheat_options{}; });
}

void fracheat_options_destroy(fracheat_options* options) { delete options; }

int fracheat_options_set_number(fracheat_options* options, const char* name, double value) {
  return guarded([&] { set_number(required("options", options), name, value); });
}

int fracheat_options_set_word(fracheat_options* options, const char* name, const char* word) {
  return guarded([&] { set_word(required("options", options), name, word); });
}

int fracheat_options_set_output_times(fracheat_options* options, size_t count,
                                      const double* times) {
  return guarded(
      [&] { required("options", options).output_times = copy_of("times", count, times); });
}

int fracheat_options_observe_point(fracheat_options* options, const char* name, const double* x) {
  return guarded([&] {
    const Point at{required("x", x), x[1], x[2]};
    required("options", options).observe.push_back(Observation::point(&required("name", name), at));
  });
}

int fracheat_options_observe_weighted(fracheat_options* options, const char* name, const char* kind,
                                      const fracheat_function* weight) {
  return guarded([&] {
    using enum Observation::Kind;
    const auto chosen =
        choose<Observation::Kind>("kind", kind, {{"mean", mean}, {"total", total}, {"sum", sum}});
    required("options", options)
        .observe.push_back({&required("name", name), chosen, {}, in_space("weight", weight)});
  });
}

int fracheat_options_observe_flux(fracheat_options* options, const char* name, int face) {
  return guarded([&] {
    require_range("the face", face, FRACHEAT_X_MIN, FRACHEAT_WALLS);
    required("options", options)
        .observe.push_back(Observation::flux(&required("name", name), static_cast<Face>(face)));
  });
}

int fracheat_options_set_curve_times(fracheat_options* options, size_t count, const double* times) {
  return guarded(
      [&] { required("options", options).curve_times = copy_of("times", count, times); });
}

int fracheat_options_set_progress(fracheat_options* options, fracheat_progress progress,
                                  void* user) {
  return guarded([&] {
    required("options", options).progress = [=](const Progress& now) {
      return progress == nullptr || progress(now.fraction, now.count, now.estimate, user) == 0;
    };
  });
}

int fracheat_options_set_communicator(fracheat_options* options, int communicator) {
  return guarded([&] {
    required("options", options).communicator = Communicator::from_fortran_handle(communicator);
  });
}
