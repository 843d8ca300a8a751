#include <atomic>
#include <thread>

#include "io/data/text.hpp"
#include "tests/io/with_keys.hpp"

namespace fracheat::cli {
namespace {

using namespace std::string_view_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// Each cell's value spells its place: 21 is the second along x and the first along y.
class Fields : public WithKeys {
 protected:
  const Grid plane{{Axis({0, 2}, 2), Axis({0, 3}, 3)}};
  const Values places{11, 12, 13, 21, 22, 23};
};

TEST_F(Fields, ComeFromKeywordFilesWithXFastest) {
  for (const char* text : {
           "PERMX\n11 21 12 22\n13 23\n/",
           "-- k in m/d\nNOECHO\nPERMX -- from 1/2/24\n 11 1*21\n-- next\n12 22 13 2.3D1/ "
           "end\nECHO",
           "SPECGRID\n2 1 3 1 F /\nGRIDUNIT\n'METRES' /\nMAPUNITS\nMETRES /\nCOORD\n48*0 /\n"
           "permx 11 21 12 22 13 23 /\nCOPY\nPERMX PERMY /\n/\nMULTIPLY\n'PERMY' 0.1 /\n/",
           "11 21 12\n22 13 23 /",
       }) {
    EXPECT_EQ(field(text, "", plane), places) << text;
    EXPECT_THAT(notes, IsEmpty());
  }
  EXPECT_EQ(field("PERMX\n6*1 /\nPORO\n4*0.25 2*0.5 /", "column = 'poro'", plane),
            (Values{0.25, 0.25, 0.5, 0.25, 0.25, 0.5}));
  EXPECT_EQ(
      field("K\n111 211 121 221 112 212 122 222 /", "", Grid::uniform({0, 1}, {0, 1}, {0, 1}, 2)),
      (Values{111, 112, 121, 122, 211, 212, 221, 222}));
}

TEST_F(Fields, UnderAKeywordWithoutItsSlashAreTables) {
  EXPECT_EQ(field("PERMX\n11 21 12\n22 13 23", "order = 'x-fastest'", plane), places);
  EXPECT_THAT(notes, IsEmpty());
  EXPECT_EQ(field("PERMX\n11 12 13\n21 22 23", "", plane), places);
  EXPECT_THAT(notes, testing::ElementsAre(testing::HasSubstr("has no closing /")));
}

TEST_F(Fields, ComeFromListsInEitherOrder) {
  for (const char* text :
       {"11\n21\n12\n22\n13\n23", "11\t21\t12\t22\t\n13\t23\t\n", "11;21\n12;22\n13;23",
        "%%MatrixMarket vector array real\n6\n11\n21\n12\n22\n13\n23"}) {
    EXPECT_EQ(field(text, "order = 'x-fastest'", plane), places) << text;
  }
  EXPECT_EQ(field("1 1 1 1\n1 1 11 21\n12 22 13 23\n3 3 3 3\n3 3",
                  "order = 'x-fastest', column = 2", plane),
            places);
  EXPECT_EQ(field("11 12 13 21 22 23", "order = 'z-fastest'", plane), places);
  EXPECT_THAT(notes, IsEmpty());
  EXPECT_EQ(field("P2\n11\n12\n13\n21\n22\n23", "", plane), places);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("order = \"x-fastest\"")));
  EXPECT_EQ(field("11 12 13\n21 22 23", "", plane), places);
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(Fields, ComeFromOneColumnOfMany) {
  EXPECT_EQ(field("rock,Y (m),X (m),kx,ky\nsand,2.5,1.5,0,23\nsand,.5,.5,0,11\nclay,1.5,.5,0,12\n"
                  "clay,2.5,.5,0,13\nclay,.5,1.5,0,21\nclay,1.5,1.5,0,22",
                  "column = 'ky'", plane),
            places);
  EXPECT_EQ(field("1.5 2.5 0 23\n.5 .5 0 11\n.5 1.5 0 12\n.5 2.5 0 13\n1.5 .5 0 21\n1.5 1.5 0 22",
                  "column = 4", plane),
            places);
  EXPECT_THAT(notes, IsEmpty());
  EXPECT_EQ(
      field("a;k\nx;11\nx;21\nx;12\nx;22\nx;13\nx;23", "column = 'k', order = 'x-fastest'", plane),
      places);
}

TEST_F(Fields, ComeFromPgmImagesWithTheTopRowLast) {
  for (const std::string_view text : {"P2\n# a mask\n2 3\n255\n13 23\n12 22\n11 21\n"sv,
                                      "P5\n2 3\n255\n\x0D\x17\x0C\x16\x0B\x15"sv,
                                      "P5\n2 3\n999\n\0\x0D\0\x17\0\x0C\0\x16\0\x0B\0\x15"sv}) {
    EXPECT_EQ(field(text, "", plane, Sampling::cells), places);
  }
}

TEST_F(Fields, AreRefusedWithTheCause) {
  expect_refused(
      [&](auto text, auto keys) { field(text, keys, plane, Sampling::cells); },
      {{"1 2 3 4\n1 2 3 4\n1 2 3 4", "", "a value for each of its 6 cell centres of shape (2, 3)"},
       {"1 2 3 4\n5 6", "", "has 6 values in rows of unequal length; if it is a list"},
       {"1 2 3 4\n5 6\n1 2 3 4\n5 6", "order = 'x-fastest'", "if it has 2 columns or lists"},
       {"1 2 3 4 5 6", "column = 2", "has 1 list, but column is 2"},
       {"1 2 3 4 5 6", "order = 'C'", "must be \"x-fastest\" or \"z-fastest\""},
       {"x,y,k\n1,1,1\n2,2,2", "order = 'x-fastest'", "order must be left out"},
       {"x,y,a,k\nabout 1,1,0,1\n2,2,0,2", "column = 'k'", "a.csv:2: \"about 1\" in column 1"},
       {"PERMX\n5*1 /", "", "a.csv:1: \"PERMX\" has 5 values, but the grid needs 6"},
       {"PERMX\n99999999999*1 2*1 /", "", "over the limit"},
       {"PERMX\n6*1\n", "", "a.csv:1: \"PERMX\" has no closing /"},
       {"PERMX\n1 2\n3 4\n", "", "a.csv:1: \"PERMX\" has no closing /, so the file may be cut"},
       {"-- k\nNOECHO\nPORO\n1 2 3 4\n5 6\n", "", "a.csv:3: \"PORO\" has no closing /"},
       {"KAPPA\n1 2\n3 4\n", "", "\"KAPPA\" has no closing /, so the file is read as a table: "},
       {"PERMX\n3*1\n1 1.O 1 /", "", "a.csv:3: \"1.O\" in \"PERMX\" is not a finite number"},
       {"PERMX\n3*1 3* /", "", "a.csv:2: \"3*\" in \"PERMX\" stands for defaults"},
       {"PERMX\n6*1 /\nPORO\n5*1 /", "", "set column to 1 \"PERMX\" or 2 \"PORO\""},
       {"PERMX\n6*1 /\nPORO\n6*1 /", "column = 'NTG'", "matches no keyword"},
       {"PERMX\n6*1 /\nMULTIPLY\n PERMX 2 /\n/", "", "a.csv:4: an operation changes \"PERMX\""},
       {"DIMENS\n3 2 1 /\nPERMX\n6*1 /", "", "a.csv:1: the file is for a grid of shape (3, 2, 1)"},
       {"P2\n3 2\n1\n0 0 0 0 0 0", "", "has 3 by 2 pixels, but the grid needs"},
       {"P5\n2 3\n255\nabc", "", "is a PGM image that is cut short"},
       {"P5\n99999 99999\n255\n", "", "above the limit"},
       {"II*\0abc"sv, "", "is a TIFF image"}});
}

TEST_F(Fields, BesideMatricesComeFromVectorsAndColumns) {
  const auto vector = [&](std::string_view text, const std::string& keys) {
    return read_with(text, keys, [](Reader& r, const Entry& e) {
      return std::get<Values>(read_vector(r, e, 3).form());
    });
  };
  for (const std::string text : {"array real general\n3\n0\n7\n0", "array real\n3 1\n0\n7\n0",
                                 "coordinate integer general\n3 1\n2 7"}) {
    EXPECT_EQ(vector("%%MatrixMarket vector " + text, ""), (Values{0, 7, 0})) << text;
  }
  EXPECT_EQ(vector("node,u0,load\na,0,1\nb,7,1\nc,0,1", "column = 'u0'"), (Values{0, 7, 0}));
}

TEST_F(Fields, AreUnpackedOnlyWithinTheLimit) {
  // Forty times the letter a.
  const std::string packed(
      "\x1F\x8B\x08\0\0\0\0\0\2\3\x4B\x4C\x24\x0E\0\0\x25\x8A\x5B\xC9\x28\0\0\0"sv);
  EXPECT_EQ(read_bytes(file(packed + packed + '\0'), 80), std::string(80, 'a'));
  EXPECT_THAT(refusal([&] { (void)read_bytes(file(packed), 39); }),
              HasSubstr("unpacks to more than the limit of 39 bytes"));
  EXPECT_THAT(refusal([&] { (void)read_bytes(file(packed.substr(0, 20))); }),
              HasSubstr("cut short"));
  EXPECT_THAT(refusal([&] { (void)read_bytes(file(packed + "rest")); }), HasSubstr("damaged gzip"));
}

TEST_F(Fields, AreCachedWithTheirNotesUntilTheKeysOrTheGridChange) {
  cache = std::make_shared<FileCache>();
  EXPECT_EQ(field("11 12 13 21 22 23", "", plane), places);
  EXPECT_EQ(field("gone", "", plane), places);
  EXPECT_EQ(notes.size(), 1);
  EXPECT_EQ(field("1 2 3 4 5 6", "order = 'z-fastest'", plane), (Values{1, 2, 3, 4, 5, 6}));
  EXPECT_EQ(field("7 8", "order = 'z-fastest'", Grid::uniform({0, 1}, 2)), (Values{7, 8}));
  EXPECT_EQ(series("0,1\n2,5")(1), 3);
  EXPECT_EQ(series("gone", "", {0, 2})(1), 3);
  EXPECT_THAT(refusal([&] { series("gone", "", {0, 3}); }), HasSubstr("must cover 0 to 3"));
}

TEST(FileCache, ReadsOnceForAllThreads) {
  FileCache cache;
  std::atomic<int> reads = 0;
  const auto read = [&](Notes&) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    return ++reads;
  };
  std::vector<std::jthread> threads(4);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      Notes notes;
      EXPECT_EQ(cache.get("key", "", notes, read), 1);
    });
  }
}

}  // namespace
}  // namespace fracheat::cli
