#include "io/problem/problem_file.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "tests/io/folder.hpp"
#include "tests/io/sampled.hpp"

namespace fracheat::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;
using Settings = std::vector<std::string>;
using Kind = Condition::Kind;

const std::string base = R"([equation]
order = 0.4
[space]
x = [0, "pi"]
cells = 4
[time]
end = 1
steps = 8
)";

ProblemFile with(const Settings& settings, const std::string& text = base) {
  return parse_problem(text, "p.toml", settings);
}

std::string cause(const Settings& settings, const std::string& text = base) {
  return refusal([&] { with(settings, text); });
}

TEST(ProblemFile, AsksForAnAccuracyUnlessItHasSteps) {
  const std::string without = base.substr(0, base.find("steps"));
  EXPECT_EQ(with({}, without).problem.time.accuracy, 1e-4);
  EXPECT_EQ(with({}, without).problem.time.scheme, Scheme::l2);
  EXPECT_EQ(with({"time.scheme=l1"}, without).problem.time.scheme, Scheme::l1);
  EXPECT_EQ(with({"solver.compression=taylor"}, without).problem.time.scheme, Scheme::l1);
  EXPECT_THAT(with({"time.breaks=[0.5, '1/4']", "equation.source=t > 0.75"}).problem.time.breaks,
              ElementsAre(0.5, 0.25, 0.75));
  EXPECT_FALSE(with({"solver.check_steps=false"}).options.check_steps);

  const ProblemFile displaced = with({"time.accuracy=1e-6"}, base + "grading = 2\n");
  EXPECT_EQ(with({}, displaced.text).problem.time.accuracy, 1e-6);
  EXPECT_FALSE(with({"time.steps=5"}, displaced.text).problem.time.accuracy);
  EXPECT_THAT(cause({}, base + "accuracy = 1e-3\n"),
              HasSubstr("left out where time.steps is given"));
  EXPECT_THAT(cause({"time.grading=2"}, without), HasSubstr("unless time.steps is given"));
  EXPECT_THAT(cause({"solver.check_steps=2"}), HasSubstr("true or false"));
}

TEST(ProblemFile, LeavesTheLibrarysDefaults) {
  const ProblemFile file = with({});
  EXPECT_EQ(file.problem.order.terms().at(0).order, 0.4);
  EXPECT_EQ(file.problem.grid.dimension(), 1);
  EXPECT_EQ(file.problem.grid.axes()[0][4], std::numbers::pi);
  EXPECT_EQ(file.problem.time.steps, 8);
  EXPECT_FALSE(file.problem.time.grading);
  EXPECT_EQ(sampled(file.problem.diffusivity, {}), 1);
  EXPECT_EQ(file.options.method, Method::automatic);
  EXPECT_FALSE(file.options.cycle);
  EXPECT_FALSE(file.exact);
  EXPECT_EQ(file.text, base);
}

TEST(ProblemFile, ReadsEverySolverKey) {
  const Options options = with({}, base + R"([solver]
    method = "wrmg"
    cycle = "F"
    pre = 0
    post = 3
    stop = "residual"
    tolerance = "1e-5 / 2"
    max_iterations = 7
    guess = "random"
    compression = "taylor"
    rank = 9
    grain = 0
    [output]
    times = [0.25, "1/2"])")
                              .options;
  EXPECT_EQ(options.method, Method::wrmg);
  EXPECT_EQ(options.cycle->shape, Cycle::Shape::F);
  EXPECT_EQ(options.cycle->pre, 0);
  EXPECT_EQ(options.cycle->post, 3);
  EXPECT_EQ(options.stop, Stop::residual);
  EXPECT_EQ(options.tolerance, 5e-6);
  EXPECT_EQ(options.max_iterations, 7);
  EXPECT_EQ(options.guess, Guess::random);
  EXPECT_EQ(options.compression, Compression::taylor);
  EXPECT_EQ(options.rank, 9);
  EXPECT_EQ(options.grain, 0);
  EXPECT_THAT(options.output_times, ElementsAre(0.25, 0.5));
}

TEST(ProblemFile, CompletesACycleFromAnyOfItsKeys) {
  const Cycle cycle = with({"solver.pre=2"}).options.cycle.value();
  EXPECT_EQ(cycle.shape, Cycle::Shape::V);
  EXPECT_EQ(cycle.pre, 2);
  EXPECT_EQ(cycle.post, 1);
}

TEST(ProblemFile, ReadsSumsOfDerivativesAndTimeMeshes) {
  const Problem sum = with({"equation.order=[1, 0.5]", "equation.weight=[1, 2.5]",
                            "equation.initial=delta", "time.scheme=l2", "time.grading=uniform"})
                          .problem;
  EXPECT_EQ(sum.order.terms().at(1).order, 0.5);
  EXPECT_EQ(sum.order.terms().at(1).weight, 2.5);
  EXPECT_EQ(sampled(sum.initial, {}), 1);
  EXPECT_EQ(sum.time.scheme, Scheme::l2);
  EXPECT_EQ(sum.time.grading, 1);
  EXPECT_EQ(with({"time.grading=1/delta"}).problem.time.grading, 2.5);
  EXPECT_THAT(with({"time={nodes=[1, 2, 'e']}"}).problem.time.nodes,
              ElementsAre(1, 2, std::numbers::e));
}

TEST(ProblemFile, ReadsAxesOfBothKinds) {
  const Grid grid =
      with({"space.y={nodes=[0, 1, 3]}", "space.z=[-1, 1]", "space.cells=[3, 2, 1e1]"})
          .problem.grid;
  EXPECT_EQ(grid.size(), 4 * 3 * 11);
  EXPECT_EQ(grid.axes()[1][2], 3);
}

TEST(ProblemFile, LetsAFaceOverrideAll) {
  const Boundary boundary =
      with({"space.y=[0, 1]", "boundary.all=periodic", "boundary.x_min={neumann='y*t'}",
            "boundary.x_max={robin=2, value=3}"})
          .problem.boundary;
  EXPECT_EQ(boundary.x_min.kind, Kind::neumann);
  EXPECT_EQ(sampled(boundary.x_min.value, {0, 2}, 3), 6);
  EXPECT_EQ(boundary.x_max.kind, Kind::robin);
  EXPECT_EQ(boundary.x_max.transfer, 2);
  EXPECT_EQ(sampled(boundary.x_max.value, {}, 0), 3);
  EXPECT_EQ(boundary.y_max.kind, Kind::periodic);
}

TEST(ProblemFile, ResolvesParametersInAnyOrderAndKeepsTheirCase) {
  const ProblemFile file = with({"equation.order=alpha", "equation.reaction=A + a + gamma(gamma)"},
                                base +
                                    "[parameters]\nA = 'b * delta'\na = 100\nb = 8\n"
                                    "alpha = '2 / b'\ngamma = 4");
  EXPECT_EQ(sampled(file.problem.reaction, {}), 2 + 100 + 6);
  EXPECT_THAT(with({"parameters.k=1"}).notes, ElementsAre(HasSubstr("parameters.k has no effect")));
}

TEST(ProblemFile, ReadsKeysAndKeywordsInAnyCase) {
  const ProblemFile file = with({"TIME.Steps=3"}, base + "[Solver]\nMETHOD = 'March'\ncycle = 'w'");
  EXPECT_EQ(file.problem.time.steps, 3);
  EXPECT_EQ(file.options.method, Method::march);
  EXPECT_EQ(file.options.cycle->shape, Cycle::Shape::W);
  EXPECT_THAT(cause({}, base + "Steps = 3"), HasSubstr("time.steps is given twice"));
}

TEST(ProblemFile, KeepsATextThatReadsBackAsTheProblemWithItsSettings) {
  const ProblemFile file = with({"time.end=0.30000000000000004", "time.start=-1e20",
                                 "equation.source=[{time='t', space=\"1 +\\n x\"}, {time=2}]"});
  const Problem again = with({}, file.text).problem;
  EXPECT_EQ(again.time.end, 0.30000000000000004);
  EXPECT_EQ(again.time.start, -1e20);
  EXPECT_EQ(sampled(again.source, {2}, 5), 17);
}

TEST(ProblemFile, NamesTheFileTheLineTheValueAndWhatIsAllowed) {
  EXPECT_EQ(cause({}, base + "scheme = 'l3'"),
            R"(p.toml:9: time.scheme is "l3", but must be "l1" or "l2")");
  EXPECT_EQ(cause({"equation.order=1.5"}),
            "p.toml: with --set: equation.order is 1.5, but must be in (0, 1]");
  EXPECT_THAT(cause({}, base + "\nstart = 0,5"), StartsWith("p.toml:10: \"start = 0,5\" is not"));
  EXPECT_THAT(cause({}, base + "start =\u00A00"), HasSubstr("no-break space"));
  EXPECT_THAT(cause({}, ""), StartsWith("p.toml: equation.order is missing"));
}

TEST(ProblemFile, RefusesEachKindOfMistakeByName) {
  const std::pair<Settings, const char*> cases[] = {
      {{"time.stpes=3"}, "unknown key time.stpes; the nearest is time.steps"},
      {{"time.cells=3"}, "the nearest is space.cells"},
      {{"order=0.3"}, "the nearest is equation.order"},
      {{"equations.order=1"}, "the nearest is equation"},
      {{"time=3"}, "time is 3, but must be a table"},
      {{"time.steps=2.5"}, "time.steps is 2.5, but must be a whole number, 1 or more"},
      {{"time.steps=-1"}, "time.steps is -1"},
      {{"time.steps=true"}, "time.steps is true"},
      {{"time.steps=1e30"}, "must be at most"},
      {{"time.end=nan"}, "time.end is nan, but must be finite"},
      {{"time.start=1"}, "p.toml:7: time.end is 1, but must be after time.start"},
      {{"time.grading=optimum"}, R"(must be "optimal", "uniform", or)"},
      {{"time.nodes=[0, 1]"}, "left out where time.nodes is given"},
      {{"time={nodes=[]}"}, "time.nodes is []"},
      {{"space.x=[1, 0]"}, "space.x is [1, 0]"},
      {{"space.x=[0, 1, 2]"}, "must be [low, high]"},
      {{"space={x={nodes=[0, 2, 1]}}"}, "space.x is 1 at index 2 after 2, but must be increasing"},
      {{"space.x={nodes=[0, 1, 2]}"}, "space.cells is 4, but must be left out or 2"},
      {{"space.z=[0, 1]"}, "space.y is missing"},
      {{"space.cells=[4, 4]"}, "one for each axis"},
      {{"space.cells=1"}, "2 or more"},
      {{"equation.order=[]"}, "equation.order is []"},
      {{"equation.weight=[1, 2]"}, "one weight for each order"},
      {{"equation.initial=sin(y)"}, "equation.initial is \"sin(y)\": there is no variable y"},
      {{"equation.reaction=1+t"}, "there is no variable t"},
      {{"equation.initial=u.csv"}, "{ file = \"name\" }"},
      {{"equation.initial={file='absent.csv'}"}, "equation.initial: absent.csv"},
      {{"equation.source=[{time='x'}]"}, "equation.source[0].time is \"x\""},
      {{"equation.source=[{tim='t'}]"}, "the nearest is equation.source[0].time"},
      {{"equation.exact=1/t"}, "is not at x = 0, t = 0"},
      {{"boundary.y_min=periodic"}, "there is no space.y"},
      {{"boundary.all={dirichlet=0, neumann=0}"}, "but must be { dirichlet = g }"},
      {{"boundary.all={neumann=0, value=1}"}, "but must be { dirichlet = g }"},
      {{"boundary.all={neuman=0}"}, "the nearest is boundary.all.neumann"},
      {{"parameters.pi=3"}, "parameters.pi needs another name"},
      {{"parameters.a=b", "parameters.b=a"}, "does not depend on itself"},
      {{"equation.order=delta"}, "does not depend on itself"},
      {{"solver.max_iterations=1e10"}, "at most 2147483647"}};
  for (const auto& [settings, expected] : cases) EXPECT_THAT(cause(settings), HasSubstr(expected));
  EXPECT_THROW(with({"time.steps"}), InvalidInput);
}

TEST(ProblemFile, RefusesDeepNestingButNotItsLikenessInStringsAndComments) {
  std::string dotted = "a";
  for (int i = 0; i < 100'000; ++i) dotted += ".'=,'";
  EXPECT_THAT(cause({}, base + dotted + " = 1"), StartsWith("p.toml:9: keys or values are nested"));
  EXPECT_THAT(cause({}, "a = " + std::string(100'000, '[')), HasSubstr("nested more than 16"));

  std::string sum = "0";
  for (int i = 0; i < 100; ++i) sum += "+0.5";
  const std::string text = base + "# " + dotted + "\n[parameters]\nk = \"\"\"\n" + sum + "\"\"\"";
  EXPECT_EQ(with({"time.end=k"}, text).problem.time.end, 50);
}

using ProblemFileOnDisk = InFolder;

TEST_F(ProblemFileOnDisk, FindsDataFilesBesideIt) {
  file("0\n1\n3\n", "x.csv");
  file("7\n8\n", "cells.csv");
  file("1\n2\n3\n", "nodes.csv");
  file("t,g\n0,0\n2,10\n", "g.csv");
  const ProblemFile read = read_problem(file(R"(
    equation = { order = 1, diffusivity.file = "cells.csv", initial.file = "nodes.csv" }
    space.x.nodes = "x.csv"
    time.nodes = [0, 1, 2]
    boundary.x_min.dirichlet.file = "g.csv")",
                                             "p.toml"));
  EXPECT_EQ(read.problem.grid.axes()[0][2], 3);
  EXPECT_THAT(std::get<std::vector<double>>(read.problem.diffusivity.form()), ElementsAre(7, 8));
  EXPECT_THAT(std::get<std::vector<double>>(read.problem.initial.form()), ElementsAre(1, 2, 3));
  EXPECT_EQ(sampled(read.problem.boundary.x_min.value, {}, 0.5), 2.5);
  EXPECT_EQ(read.inputs.size(), 5);
}

TEST_F(ProblemFileOnDisk, MayHaveAByteOrderMarkOrBeUtf16) {
  std::string utf16 = "\xFF\xFE";
  for (const char c : base) utf16 += {c, '\0'};
  for (const std::string& bytes : {"\xEF\xBB\xBF" + base, utf16}) {
    EXPECT_EQ(read_problem(file(bytes, "p.toml")).text, base);
  }
}

TEST_F(ProblemFileOnDisk, IsRefusedPastItsSizeLimit) {
  const auto large = file(base + std::string(max_problem_bytes, '\n'), "large.toml");
  EXPECT_THAT(refusal([&] { return read_problem(large); }), HasSubstr("large.toml"));
}

}  // namespace
}  // namespace fracheat::cli
