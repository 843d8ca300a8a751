#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <set>
#include <vector>

#include "io/data/text.hpp"
#include "io/results/results.hpp"
#include "io/results/xdmf.hpp"
#include "tests/io/folder.hpp"

namespace fracheat::cli {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using Names = std::set<std::string>;

Result in_one_slab(std::span<const double> times, const std::vector<std::vector<double>>& axes,
                   std::span<const double> values) {
  const std::size_t nodes = values.size() / times.size();
  const Slab all{{0, times.size()}, {0, axes.empty() ? nodes : axes[0].size()}};
  return {times, axes, nodes, [=](const Result::Sink& sink) { sink(all, values); }, ""};
}

class Writers : public InFolder {
 protected:
  [[nodiscard]] Names listing() const {
    Names names;
    for (const auto& entry : fs::directory_iterator(folder)) names.insert(entry.path().filename());
    return names;
  }

  void write(std::string_view name, const Result& result) const {
    OutputFiles files;
    write_result(files, folder / name, result);
    files.commit();
  }

  void replace(const fs::path& name) const {
    OutputFiles files;
    files.add(folder / name).write("new");
    files.commit();
  }

  // Ends the process, with status 1 if the write fails as it should.
  [[noreturn]] void write_past_size_limit(std::string_view name, rlim_t bytes) const {
    exit_cleanly_on_signals();
    const rlimit limit{bytes, bytes};
    setrlimit(RLIMIT_FSIZE, &limit);
    const std::vector<double> many(60000, 0.1);
    const std::string message =
        refusal<WriteFailed>([&] { write(name, in_one_slab(times, {}, many)); });
    std::_Exit(message.ends_with(std::string(name) + ": File too large") ? 1 : 0);
  }

  const std::vector<double> times{0, 0.1};
  const std::vector<double> values{1, 2, 3, 4, 5, 6, 7, 1e-300};
};

TEST_F(Writers, CsvHasARowForEachTimeAndPoint) {
  write("u.CSV", in_one_slab(times, {{0, 1}, {2, 2.5}}, values));
  EXPECT_EQ(read_bytes(folder / "u.CSV"),
            "t,x,y,u\n0,0,2,1\n0,0,2.5,2\n0,1,2,3\n0,1,2.5,4\n"
            "0.1,0,2,5\n0.1,0,2.5,6\n0.1,1,2,7\n0.1,1,2.5,1e-300\n");
}

TEST_F(Writers, NumberThePointsAndNeedNoXdmfWithoutAGrid) {
  const Result result = in_one_slab(times, {}, std::span(values).first(4));
  for (const char* name : {"u.csv", "u.npy", "u.h5"}) write(name, result);
  EXPECT_EQ(listing(), (Names{"u.csv", "u.h5", "u.npy"}));
  EXPECT_EQ(read_bytes(folder / "u.csv"), "t,i,u\n0,0,1\n0,1,2\n0.1,0,3\n0.1,1,4\n");
  EXPECT_THAT(read_bytes(folder / "u.npy"), HasSubstr("'shape': (2, 2)"));
  EXPECT_EQ(fs::file_size(folder / "u.npy"), 128U + 4 * 8);
}

TEST(Xdmf, ListsEveryTimeOrARegularChoiceWithBothEnds) {
  EXPECT_EQ(steps_in_xdmf(1), std::vector<std::size_t>{0});
  EXPECT_EQ(steps_in_xdmf(4097).size(), 4097U);
  const std::vector<std::size_t> steps = steps_in_xdmf(100002);
  EXPECT_EQ(steps.size(), 4002U);
  EXPECT_EQ(steps[1], 25U);
  EXPECT_EQ(steps.back(), 100001U);
}

TEST_F(Writers, ChangeNothingUnlessEveryFileCanBeCommitted) {
  file("old", "a");
  {
    OutputFiles files;
    files.add(folder / "a").write("new");
    files.add(folder / "b").write("new");
    fs::create_directory(folder / "b");
    EXPECT_THAT(refusal<WriteFailed>([&] { files.commit(); }), HasSubstr("b: Is a directory"));
  }
  EXPECT_EQ(listing(), (Names{"a", "b"}));
  EXPECT_EQ(read_bytes(folder / "a"), "old");
}

TEST_F(Writers, WriteThroughLinksAndKeepPermissions) {
  const auto mode = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_read;
  fs::permissions(file("old", "a"), mode);
  fs::create_symlink("a", folder / "link");
  fs::create_symlink("b", folder / "dangling");
  replace("link");
  replace("dangling");
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_EQ(read_bytes(folder / "a") + read_bytes(folder / "b"), "newnew");
  EXPECT_EQ(fs::status(folder / "a").permissions(), mode);
}

TEST_F(Writers, TakeTheLongestNameThatTheSystemDoes) {
  const std::string name(255, 'n');
  replace(name);
  EXPECT_EQ(listing(), Names{name});
}

TEST_F(Writers, CheckPathsBeforehandAndLeaveNothing) {
  const std::vector inputs{file("1", "in.csv")};
  fs::create_directory(folder / "d.xdmf");
  fs::create_symlink("loop.npy", folder / "loop.npy");
  mkfifo((folder / "pipe.csv").c_str(), 0600);
  const Names before = listing();
  const auto check = [&](const std::string& name) {
    const std::vector paths{folder / "u.h5", folder / name};
    return refusal<Error>([&] { check_result_paths(paths, inputs); });
  };
  EXPECT_EQ(check("u.npy"), "nothing was refused");
  EXPECT_THAT(check("u.txt"), HasSubstr("must end in .npy, .h5 or .csv"));
  EXPECT_THAT(check("./u.h5"), HasSubstr("two results"));
  EXPECT_THAT(check("in.csv"), HasSubstr("would replace an input"));
  EXPECT_THAT(check("none/u.npy"), HasSubstr("its folder does not exist"));
  EXPECT_THAT(check("in.csv/u.npy"), HasSubstr("Not a directory"));
  EXPECT_THAT(check("d.h5"), HasSubstr("d.xdmf: Is a directory"));
  EXPECT_THAT(check("loop.npy"), HasSubstr("symbolic links"));
  EXPECT_THAT(check("pipe.csv"), HasSubstr("not a regular file"));
  EXPECT_THAT(check("a\nb.h5"), HasSubstr("an .xdmf cannot refer to this name"));
  EXPECT_THAT(check(std::string(252, 'n') + ".h5"), HasSubstr("File name too long"));
  EXPECT_EQ(listing(), before);
}

TEST_F(Writers, KeepTheOlderFileWhenSpaceRunsOut) {
  for (const char* name : {"u.npy", "u.csv", "u.h5"}) {
    file("old", name);
    for (const rlim_t bytes : {10, 3000, 100000}) {
      EXPECT_EXIT(write_past_size_limit(name, bytes), testing::ExitedWithCode(1), "") << name;
    }
    EXPECT_EQ(read_bytes(folder / name), "old");
  }
  EXPECT_EQ(listing(), (Names{"u.csv", "u.h5", "u.npy"}));
}

TEST_F(Writers, KeepTheOlderFileWhenInterrupted) {
  file("old", "a");
  const auto interrupt = [&](int signal) {
    exit_cleanly_on_signals();
    OutputFiles files;
    files.add(folder / "a").write("new");
    files.add(folder / "b").write("new");
    std::raise(signal);
  };
  EXPECT_EXIT(interrupt(SIGINT), testing::ExitedWithCode(130), "");
  EXPECT_EXIT(interrupt(SIGTERM), testing::ExitedWithCode(130), "");
  EXPECT_EQ(listing(), Names{"a"});
  EXPECT_EQ(read_bytes(folder / "a"), "old");
}

}  // namespace
}  // namespace fracheat::cli
