#include "support/launch.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

namespace fracheat::detail {
namespace {

/// Returns only once two are running at the same time, or else never.
struct Meet {
  static constexpr auto label = "test::meet";
  std::atomic<int>* arrived;

  template <int Bytes>
  void run(Range /*items*/) const {
    ++*arrived;
    while (*arrived < 2) std::this_thread::yield();
  }
};

TEST(Launch, TasksInDifferentSlotsRunSideBySide) {
  Device device(Device::Kind::serial);
  device.provide_threads(2, 2);
  std::atomic arrived = 0;
  std::thread other([&] { launch_here({&device, 1}, {0, 1}, Meet{&arrived}); });
  launch_here({&device, 0}, {0, 1}, Meet{&arrived});
  other.join();
  EXPECT_EQ(arrived, 2);
}

}  // namespace
}  // namespace fracheat::detail
