#include "multigrid/cycle/tasks.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>

#include "tests/common/elements.hpp"

namespace fracheat::detail {
namespace {

/// One item of one field.
using Cell = std::pair<std::size_t, std::size_t>;

/// Tells which tasks follow which, by any path, and so whether two that touch one cell could race.
class RaceDetector {
 public:
  void begin(const Task& task) {
    std::set<std::size_t> own{ancestors_.size()};
    for (const std::size_t before : task.after)
      own.insert(ancestors_.at(before).begin(), ancestors_.at(before).end());
    ancestors_.push_back(std::move(own));
  }

  void touch(Field field, std::size_t item, bool writes) {
    auto& earlier = touches_[{field.number(), item}];
    for (const auto& [task, wrote] : earlier)
      races += (writes || wrote) && !ancestors_.back().contains(task) ? 1 : 0;
    earlier.emplace(ancestors_.size() - 1, writes);
  }

  int races = 0;

 private:
  std::vector<std::set<std::size_t>> ancestors_;
  std::map<Cell, std::set<std::pair<std::size_t, bool>>> touches_;
};

void touch_all(const Plan& plan, Task::Part part, RaceDetector& detector) {
  const Stage& stage = plan.stages[part.stage];
  const Operation& operation = plan.operation(part.stage);
  for (const int index : operation.columns(part.items))
    detector.touch(stage.in, index / plan.layout(stage.in.level).item_size(), false);
  for (std::size_t item = part.items.first; item < part.items.end; ++item) {
    if (stage.base) detector.touch(*stage.base, item, false);
    if (operation.reads_own_input()) detector.touch(stage.in, item, false);
    detector.touch(stage.out, item, true);
  }
}

TEST(Split, CoversEachStageOnceAndOrdersAllTasksThatShareAValue) {
  const Domain domain(HostMatrices(test::linear_elements(2, 20).spatial_operator()));
  const Hierarchy hierarchy = Hierarchy::of(domain, {}, serially).value();
  for (const auto unknown : {Plan::Unknown::slice, Plan::Unknown::waveform}) {
    const Plan plan(hierarchy, {}, unknown);
    for (const Tiling& tiling : {tiles_of_size(plan, {48}), tiles_of_work(plan, {400})}) {
      RaceDetector detector;
      std::vector<std::size_t> items(plan.stages.size());
      for (const Task& task : split(plan, {plan.iteration()}, tiling)) {
        detector.begin(task);
        for (const Task::Part& part : task.parts) {
          items[part.stage] += part.items.size();
          touch_all(plan, part, detector);
        }
      }
      EXPECT_EQ(detector.races, 0);
      for (std::size_t stage = 0; stage < plan.iteration().end; ++stage)
        EXPECT_EQ(items[stage], plan.operation(stage).items.size());
    }
  }
}

}  // namespace
}  // namespace fracheat::detail
