#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include "io/data/errors.hpp"

namespace fracheat::cli {

/// Gives each test an empty folder.
class InFolder : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = testing::TempDir() + "fracheat-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::filesystem::path file(std::string_view bytes, std::string_view name = "a.csv") const {
    std::ofstream(folder / name, std::ios::binary) << bytes;
    return folder / name;
  }

  std::filesystem::path folder;
};

/// The message of the Exception that `action` throws.
template <class Exception = BadFile>
std::string refusal(auto action) {
  try {
    action();
  } catch (const Exception& error) {
    return error.what();
  }
  return "nothing was refused";
}

}  // namespace fracheat::cli
