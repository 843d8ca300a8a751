#include <algorithm>

#include <fracheat/history.hpp>
#include <fracheat/mittag_leffler.hpp>

#include "engine/c_api/interface.hpp"
#include "support/checks.hpp"

using namespace fracheat;          // NOLINT(google-build-using-namespace)
using namespace fracheat::detail;  // NOLINT(google-build-using-namespace)

struct fracheat_history : History {};

int fracheat_history_create(const fracheat_problem* problem, size_t size, const double* initial,
                            double tolerance, fracheat_history** history) {
  return create(history, [&] {
    const Problem& box = required("problem", problem).box;
    return fracheat_history{
        History(box.order, box.time, required_array("initial", size, initial), tolerance)};
  });
}

int fracheat_history_create_adaptive(const fracheat_problem* problem, double start, double end,
                                     double shortest, size_t size, const double* initial,
                                     double tolerance, fracheat_history** history) {
  return create(history, [&] {
    const Problem& box = required("problem", problem).box;
    return fracheat_history{History::adaptive(box.order, {start, end, shortest, box.time.scheme},
                                              required_array("initial", size, initial), tolerance)};
  });
}

void fracheat_history_destroy(fracheat_history* history) { delete history; }

int fracheat_history_shape(const fracheat_history* history, size_t* size, size_t* steps,
                           size_t* completed) {
  return guarded([&] {
    required("size", size) = required("history", history).size();
    required("steps", steps) = history->steps();
    required("completed", completed) = history->completed();
  });
}

int fracheat_history_prepare(fracheat_history* history, size_t step, double* time, double* weight,
                             size_t size, double* terms) {
  return guarded([&] {
    require_size("terms", size, required("history", history).size());
    const History::Step next = history->prepare(step);
    required("time", time) = next.time;
    required("weight", weight) = next.weight;
    std::ranges::copy(next.history, &required("terms", terms));
  });
}

int fracheat_history_commit(fracheat_history* history, size_t step, size_t size, const double* u) {
  return guarded([&] { required("history", history).commit(step, required_array("u", size, u)); });
}

int fracheat_history_prepare_at(fracheat_history* history, double time, double* weight, size_t size,
                                double* terms) {
  return guarded([&] {
    require_size("terms", size, required("history", history).size());
    const History::Step next = history->prepare_at(time);
    required("weight", weight) = next.weight;
    std::ranges::copy(next.history, &required("terms", terms));
  });
}

int fracheat_history_commit_at(fracheat_history* history, double time, size_t size,
                               const double* u) {
  return guarded(
      [&] { required("history", history).commit_at(time, required_array("u", size, u)); });
}

int fracheat_history_mark_break(fracheat_history* history) {
  return guarded([&] { required("history", history).mark_break(); });
}

int fracheat_history_time(const fracheat_history* history, double* time) {
  return guarded([&] { required("time", time) = required("history", history).time(); });
}

int fracheat_history_latest(const fracheat_history* history, size_t size, double* u) {
  return guarded([&] {
    require_size("u", size, required("history", history).size());
    std::ranges::copy(history->latest(), &required("u", u));
  });
}

int fracheat_history_save(const fracheat_history* history, size_t capacity, void* bytes,
                          size_t* length) {
  return guarded([&] {
    const std::vector<std::byte> saved = required("history", history).save();
    required("length", length) = saved.size();
    if (bytes == nullptr && capacity == 0) return;
    require_count("the capacity", capacity);
    if (capacity < saved.size()) {
      throw InvalidInput("the capacity", std::to_string(capacity),
                         "at least " + std::to_string(saved.size()) + " bytes");
    }
    std::ranges::copy(saved, &required("bytes", static_cast<std::byte*>(bytes)));
  });
}

int fracheat_history_restore(size_t length, const void* bytes, fracheat_history** history) {
  return create(history, [&] {
    return fracheat_history{
        History::restore(required_array("bytes", length, static_cast<const std::byte*>(bytes)))};
  });
}

int fracheat_caputo_derivative(const fracheat_problem* problem, size_t samples, const double* times,
                               size_t series, const double* values, double* derivative) {
  return guarded([&] {
    const Problem& box = required("problem", problem).box;
    required("derivative", derivative);
    require_count("the number of samples", samples);
    require_count("the number of series", series);
    std::ranges::copy(
        caputo_derivative(box.order, required_array("times", samples, times),
                          required_array("values", samples * series, values), box.time.scheme),
        derivative);
  });
}

int fracheat_mittag_leffler(double alpha, double beta, double z, double* value) {
  return guarded([&] { required("value", value) = mittag_leffler(alpha, beta, z); });
}
