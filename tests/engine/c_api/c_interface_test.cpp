#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <thread>
#include <vector>

#include <fracheat/fracheat.h>
#include <fracheat/fracheat.hpp>

namespace fracheat::test {
namespace {

void ok(int status) { EXPECT_EQ(status, FRACHEAT_OK) << fracheat_error_message(); }

void fails(int status, const char* words, int expected = FRACHEAT_INVALID_INPUT) {
  EXPECT_EQ(status, expected) << words;
  EXPECT_THAT(fracheat_error_message(), testing::HasSubstr(words));
}

void expect_same(const std::vector<double>& u, const Solution& expected) {
  ASSERT_EQ(u.size(), expected.values().size());
  for (std::size_t i = 0; i < u.size(); ++i) ASSERT_NEAR(u[i], expected.values()[i], 1e-12) << i;
}

class CInterface : public testing::Test {
 protected:
  CInterface() {
    ok(fracheat_problem_create(&problem));
    ok(fracheat_options_create(&options));
    ok(fracheat_function_constant(1, &one));
    ok(fracheat_problem_set_order(problem, 0.5));
    ok(fracheat_problem_set_time(problem, 0, 1, 40, 0));
    ok(fracheat_problem_set_initial(problem, one));
  }

  ~CInterface() override {
    fracheat_problem_destroy(problem);
    fracheat_options_destroy(options);
    fracheat_function_destroy(one);
    fracheat_function_destroy(data);
    fracheat_solver_destroy(solver);
    fracheat_history_destroy(history);
  }

  /// The place for a handle that replaces `data`.
  fracheat_function** new_data() {
    fracheat_function_destroy(data);
    return &data;
  }

  int set_up() {
    fracheat_solver_destroy(solver);
    return fracheat_solver_create(problem, options, &solver);
  }

  int run() {
    std::size_t times = 0;
    std::size_t nodes = 0;
    ok(fracheat_solver_shape(solver, &times, &nodes));
    u.resize(times * nodes);
    return fracheat_solver_solve(solver, u.size(), u.data());
  }

  fracheat_problem* problem = nullptr;
  fracheat_options* options = nullptr;
  fracheat_function* one = nullptr;
  fracheat_function* data = nullptr;
  fracheat_solver* solver = nullptr;
  fracheat_history* history = nullptr;
  std::vector<double> u;
};

TEST_F(CInterface, ChoosesTheStepsForAnAccuracy) {
  const std::array breaks{0.5, 0.5001};
  const auto pulse = [](const double*, double t, void*) { return t > 0.5 && t < 0.5001 ? 1e4 : 0; };
  ok(fracheat_function_callback(pulse, nullptr, new_data()));
  ok(fracheat_problem_set_source(problem, data));
  ok(fracheat_problem_set_breaks(problem, 2, breaks.data()));
  ok(fracheat_problem_set_scheme(problem, FRACHEAT_L2));
  ok(fracheat_problem_set_accuracy(problem, 0, 1, 1e-5));
  ok(fracheat_problem_add_axis(problem, 0, 1, 2));
  for (const int face : {FRACHEAT_X_MIN, FRACHEAT_X_MAX})
    ok(fracheat_problem_set_face(problem, face, FRACHEAT_NEUMANN, 0, nullptr));
  const double end = 1;
  ok(fracheat_options_set_output_times(options, 1, &end));
  ok(set_up());
  ok(run());
  EXPECT_NEAR(u.back(), 1 + 1e4 * (std::sqrt(0.5) - std::sqrt(0.4999)) / std::tgamma(1.5), 1.8e-5);
  double error = 1;
  ok(fracheat_solver_report_number(solver, "time.error", &error));
  EXPECT_LT(error, 1e-5);

  ok(fracheat_problem_set_accuracy(problem, 0, 1, 1e-16));
  ok(set_up());
  fails(run(), "cannot be reached", FRACHEAT_NOT_CONVERGED);
}

TEST_F(CInterface, HasAnAdaptiveHistory) {
  double value = 0;
  ok(fracheat_history_create_adaptive(problem, 0, 9, 1e-3, 1, &value, 1e-12, &history));
  for (const double time : {0.001, 0.7, 0.71, 4.0})
    ok(fracheat_history_commit_at(history, time, 1, &time));
  ok(fracheat_history_mark_break(history));
  double weight = 0;
  ok(fracheat_history_prepare_at(history, 9, &weight, 1, &value));
  EXPECT_NEAR(9 * weight + value, 3 / std::tgamma(1.5), 1e-11);
  ok(fracheat_history_time(history, &value));
  EXPECT_EQ(value, 4);
  fails(fracheat_history_prepare_at(history, 4.0001, &weight, 1, &value), "the shortest step");
}

TEST_F(CInterface, GivesWhatTheLibraryDoesWithEverySettingOfABox) {
  const std::vector nodes{0.0, 0.2, 0.5, 0.7, 1.0};
  const std::vector kept{0.5, 1.0};
  const auto wave = [](Point p, double t) { return 2 + p.x * p.y + t; };
  const Problem same{
      .order = Order::sum({{0.7, 1}, {0.3, 2}}),
      .grid = Grid({Axis({0, 2}, 6), Axis(nodes)}),
      .time = {.end = 1, .steps = 40, .grading = 2, .scheme = Scheme::l2},
      .initial = 1.0,
      .source = [&](Point p, double t) { return wave(p, t) + t * t; },
      .diffusivity = [&](Point p) { return wave(p, 0); },
      .reaction = 1.0,
      .boundary = {.x_max = Condition::robin(3, wave), .y_min = Condition::neumann(0)},
      .nonlinear_source = {[](Point, double, double v) { return -v * v; }}};

  double offset = 2;
  ok(fracheat_function_callback(
      [](const double* x, double t, void* user) {
        return *static_cast<double*>(user) + x[0] * x[1] + t;
      },
      &offset, &data));
  ok(fracheat_problem_set_orders(problem, 2, std::array{0.7, 0.3}.data(),
                                 std::array{1.0, 2.0}.data()));
  ok(fracheat_problem_set_scheme(problem, FRACHEAT_L2));
  ok(fracheat_problem_set_time(problem, 0, 1, 40, 2));
  ok(fracheat_problem_add_axis(problem, 0, 2, 6));
  ok(fracheat_problem_add_axis_nodes(problem, nodes.size(), nodes.data()));
  ok(fracheat_problem_set_diffusivity(problem, data));
  ok(fracheat_problem_set_reaction(problem, one));
  ok(fracheat_problem_set_face(problem, FRACHEAT_X_MAX, FRACHEAT_ROBIN, 3, data));
  ok(fracheat_problem_set_face(problem, FRACHEAT_Y_MIN, FRACHEAT_NEUMANN, 0, nullptr));
  ok(fracheat_function_add_product(
      data, [](double t, void*) { return t * t; }, nullptr, one));
  fails(fracheat_problem_set_initial(problem, data), "space alone");
  ok(fracheat_problem_set_source(problem, data));
  ok(fracheat_problem_set_nonlinear_source(
      problem, [](const double*, double, double v, void*) { return -v * v; }, nullptr, nullptr));
  ok(fracheat_options_set_output_times(options, kept.size(), kept.data()));
  ok(fracheat_options_set_number(options, "tolerance", 1e-13));
  ok(set_up());
  ok(run());
  expect_same(u, solve(same, {.tolerance = 1e-13, .output_times = kept}));

  std::vector<double> times(2);
  ok(fracheat_solver_times(solver, times.size(), times.data()));
  EXPECT_EQ(times, kept);
}

TEST_F(CInterface, SolvesAgainWithNewDataAndReports) {
  ok(fracheat_problem_add_axis(problem, 0, 1, 16));
  ok(fracheat_options_set_word(options, "cycle", "W"));
  ok(fracheat_options_set_number(options, "pre", 2));
  ok(set_up());
  double iterations = 0;
  fails(fracheat_solver_report_number(solver, "iterations", &iterations), "missing");

  std::vector initial(17, 0.0);
  ok(fracheat_function_values(5, initial.data(), new_data()));
  fails(fracheat_solver_set_face(solver, FRACHEAT_X_MIN, data), "17");
  ok(fracheat_function_view(initial.size(), initial.data(), new_data()));
  ok(fracheat_solver_set_initial(solver, data));
  ok(fracheat_solver_set_source(solver, one));
  ok(fracheat_solver_set_face(solver, FRACHEAT_X_MAX, one));
  initial[4] = 3;
  ok(run());
  const Solution expected = solve(Problem{.order = 0.5,
                                          .grid = Grid::uniform({0, 1}, 16),
                                          .time = {.end = 1, .steps = 40},
                                          .initial = initial,
                                          .source = 1.0,
                                          .boundary = {.x_max = Condition::dirichlet(1)}},
                                  {.cycle = Cycle{Cycle::Shape::W, 2, 1}});
  expect_same(u, expected);
  const char* text = "";
  ok(fracheat_solver_report_number(solver, "iterations", &iterations));
  ok(fracheat_solver_report_text(solver, &text));
  EXPECT_EQ(iterations, expected.report().iterations);
  EXPECT_STRNE(text, "");
}

TEST_F(CInterface, MatricesTheHostsSolveAndARestoredHistoryAgree) {
  // 2 D u + K u = 0, with the unsymmetric K = [1 1; 0 3].
  static constexpr auto by_hand = [](double weight, std::size_t, const double* right, double* v,
                                     void*) {
    v[1] = right[1] / (2 * weight + 3);
    v[0] = (right[0] - v[1]) / (2 * weight + 1);
    return 0;
  };
  ok(fracheat_problem_set_mass(problem, 2, 0, std::array{0, 1, 2}.data(), std::array{0, 1}.data(),
                               std::array{2.0, 2.0}.data()));
  fails(set_up(), "stiffness");
  const auto from_one = [&](std::array<int, 3> starts, std::array<int, 3> columns) {
    return fracheat_problem_set_stiffness(problem, 2, 1, starts.data(), columns.data(),
                                          std::array{1.0, 1.0, 3.0}.data());
  };
  fails(from_one({1, 3, 4}, {1, 3, 2}), "a column index is 3");
  fails(from_one({1, 0, 4}, {1, 2, 2}), "the end of row 1 is 0");
  ok(from_one({1, 3, 4}, {1, 2, 2}));
  ok(set_up());
  ok(run());
  const std::vector from_matrices = u;
  EXPECT_NEAR(u.back(), std::exp(2.25) * std::erfc(1.5), 2e-3);
  ok(fracheat_problem_set_linear_solve(problem, 2, by_hand, nullptr));
  ok(set_up());
  ok(run());

  std::array v{1.0, 1.0};
  ok(fracheat_history_create(problem, 2, v.data(), 1e-9, &history));
  for (std::size_t m = 1; m <= 40; ++m) {
    double time = 0;
    double weight = 0;
    std::array<double, 2> terms{};
    fails(fracheat_history_prepare(history, m + 1, &time, &weight, 2, terms.data()), "next one");
    ok(fracheat_history_prepare(history, m, &time, &weight, 2, terms.data()));
    by_hand(weight, 2, std::array{-2 * terms[0], -2 * terms[1]}.data(), v.data(), nullptr);
    ok(fracheat_history_commit(history, m, 2, v.data()));
    EXPECT_NEAR(v[0], u[2 * m], 1e-8);
    EXPECT_NEAR(v[0], from_matrices[2 * m], 1e-8);

    if (m != 25) continue;
    std::size_t length = 0;
    ok(fracheat_history_save(history, 0, nullptr, &length));
    std::vector<char> bytes(length);
    fails(fracheat_history_save(history, length - 1, bytes.data(), &length), "capacity");
    ok(fracheat_history_save(history, length, bytes.data(), &length));
    fracheat_history_destroy(history);
    fails(fracheat_history_restore(length - 1, bytes.data(), &history), "saved history");
    ok(fracheat_history_restore(length, bytes.data(), &history));
    ok(fracheat_history_latest(history, 2, terms.data()));
    EXPECT_EQ(terms, v);
  }
  std::array<std::size_t, 3> shape{};
  ok(fracheat_history_shape(history, &shape[0], &shape[1], &shape[2]));
  EXPECT_EQ(shape, (std::array<std::size_t, 3>{2, 40, 40}));
}

TEST_F(CInterface, DifferentiatesALineInPlace) {
  const std::array times{0.0, 0.3, 1.0, 4.0};
  std::array values = times;
  ok(fracheat_caputo_derivative(problem, 4, times.data(), 1, values.data(), values.data()));
  EXPECT_NEAR(values[3], 2 / std::tgamma(1.5), 1e-12);
  ok(fracheat_mittag_leffler(1, 1, 1, values.data()));
  EXPECT_NEAR(values[0], std::exp(1), 1e-12);
}

TEST_F(CInterface, ASolveThatFailsGivesItsStatusAndValues) {
  ok(fracheat_problem_add_axis(problem, 0, 1, 64));
  ok(fracheat_options_set_word(options, "method", "wrmg"));
  ok(fracheat_options_set_progress(
      options, [](double, std::size_t, double, void*) { return 1; }, nullptr));
  ok(set_up());
  fails(run(), "cancelled", FRACHEAT_CANCELLED);
  ok(fracheat_options_set_progress(
      options, [](double, std::size_t, double, void*) -> int { throw 1; }, nullptr));
  ok(set_up());
  fails(run(), "callback", FRACHEAT_OTHER_ERROR);

  ok(fracheat_options_set_progress(options, nullptr, nullptr));
  ok(fracheat_options_set_word(options, "cycle", "V"));
  ok(fracheat_options_set_number(options, "max_iterations", 2));
  ok(set_up());
  EXPECT_EQ(run(), FRACHEAT_NOT_CONVERGED);
  EXPECT_EQ(fracheat_error_value("iterations"), 2);
  EXPECT_TRUE(std::isnan(fracheat_error_value("code")));

  ok(fracheat_problem_add_axis(problem, 0, 1, std::size_t{1} << 40));
  EXPECT_EQ(set_up(), FRACHEAT_TOO_LARGE);
  EXPECT_GT(fracheat_error_value("bytes_needed"), fracheat_error_value("bytes_allowed"));
  EXPECT_EQ(solver, nullptr);
}

TEST_F(CInterface, TheHostsSolveCanFail) {
  ok(fracheat_problem_set_linear_solve(
      problem, 3, [](double, std::size_t, const double*, double*, void*) { return 42; }, nullptr));
  ok(set_up());
  fails(run(), "returned 42", FRACHEAT_SOLVE_FAILED);
  EXPECT_EQ(fracheat_error_value("code"), 42);
  ok(fracheat_problem_set_reaction(problem, one));
  fails(set_up(), "the reaction");
}

TEST_F(CInterface, MistakesAreNamedToTheThreadThatMadeThem) {
  fails(fracheat_problem_create(nullptr), "null");
  fails(fracheat_problem_set_order(nullptr, 0.5), "problem is a null");
  fails(fracheat_problem_set_source(problem, nullptr), "source is a null");
  fails(fracheat_function_callback(nullptr, nullptr, &data), "field is a null");
  fails(fracheat_function_view(3, nullptr, &data), "values is a null");
  fails(fracheat_solver_solve(nullptr, 0, nullptr), "solver is a null");
  fails(fracheat_history_commit(nullptr, 1, 0, nullptr), "history is a null");
  fails(fracheat_options_set_word(options, "method", nullptr), "method is a null");
  fails(fracheat_options_set_word(options, "method", "fast"), "auto, wrmg, march");
  fails(fracheat_options_set_number(options, "thread", 2), "threads");
  fails(fracheat_options_set_number(options, "threads", 1.5), "whole");
  fails(fracheat_problem_set_face(problem, 7, FRACHEAT_NEUMANN, 0, one), "face");
  fails(fracheat_problem_set_mass(problem, 1, 1, std::array{0, 1}.data(), nullptr, nullptr),
        "base");
  fails(fracheat_problem_set_order(problem, 1.5), "1.5");
  std::thread([] { EXPECT_STREQ(fracheat_error_message(), ""); }).join();
}

}  // namespace
}  // namespace fracheat::test
