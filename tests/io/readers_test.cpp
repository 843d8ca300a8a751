#include <gmock/gmock.h>

#include <fstream>
#include <utility>
#include <vector>

#include "io/data/fields/field.hpp"
#include "io/data/lists.hpp"
#include "io/data/matrix_market.hpp"
#include "io/data/npy.hpp"
#include "io/data/number.hpp"
#include "io/data/series/series.hpp"
#include "io/data/text.hpp"
#include "tests/io/folder.hpp"

namespace fracheat::cli {
namespace {

using namespace std::string_view_literals;
using testing::HasSubstr;
using Values = std::vector<double>;
using Texts = std::initializer_list<std::string_view>;
/// The content of a file, and part of the message that refuses it.
using Refusals = std::initializer_list<std::pair<std::string_view, const char*>>;

Series read_series(const std::filesystem::path& file, Interval range, const SeriesKeys& keys = {}) {
  Notes notes;
  return to_series(read_measurements(file, keys, notes), range, notes);
}

Values read_field(const std::filesystem::path& file, const Grid& grid,
                  Sampling sampling = Sampling::nodes) {
  Notes notes;
  return cli::read_field(file, grid, sampling, {}, notes);
}

class Readers : public InFolder {
 protected:
  void expect_refused(const std::function<void(std::filesystem::path)>& read, Refusals cases) {
    for (const auto& refused : cases) {
      EXPECT_THAT(refusal([&] { read(file(refused.first)); }), HasSubstr(refused.second));
    }
  }

  const Grid line = Grid::uniform({0, 1}, 2);
  const Grid plane{{Axis({0, 1}, 2), Axis(Values{0, 1, 3, 7})}};
};

std::string npy(std::string_view type, std::string_view shape, std::string_view data,
                std::string_view fortran_order = "False") {
  std::ostringstream header;
  header << "{'descr': '" << type << "', 'fortran_order': " << fortran_order
         << ", 'shape': " << shape << ", }\n";
  return std::string("\x93NUMPY\1\0"sv) + static_cast<char>(header.str().size()) + '\0' +
         header.str() + std::string(data);
}

/// What this process has read so far by Linux's count, which includes some 100 bytes for each look.
std::size_t bytes_read() {
  std::string label;
  std::size_t count = 0;
  std::ifstream("/proc/self/io") >> label >> count;
  return count;
}

TEST_F(Readers, TakeFromAnArrayOnDiskOnlyTheBytesThatAreAskedFor) {
  if (bytes_read() == 0) GTEST_SKIP() << "this system does not count the bytes that are read";
  std::string data;
  std::vector<std::size_t> half_of_each_row;
  Values expected;
  for (std::size_t i = 0; i < 40000; ++i) {
    data += static_cast<char>(i % 101);
    if (i % 20 >= 10) continue;
    half_of_each_row.push_back(i);
    expected.push_back(data.back());
  }
  const auto array = open_npy(file(npy("|u1", "(2000, 20)", data), "a.npy"));
  if (!array) FAIL() << "the file was not opened";
  Values values(expected.size());
  const std::size_t before = bytes_read();
  array->read(half_of_each_row, values);
  EXPECT_LT(bytes_read() - before, 20000 + 500);
  EXPECT_EQ(values, expected);
}

TEST_F(Readers, DecodeEveryEncodingToUtf8) {
  for (const std::string_view bytes :
       Texts{"1µ\n2", "\xEF\xBB\xBF\x31µ\r\n2", "1\xB5\r2\x1A", "\xFF\xFE\x31\0\xB5\0\n\0\x32\0"sv,
             "\xFE\xFF\0\x31\0\xB5\0\n\0\x32"sv, "1\0\xB5\0\r\0\n\0\x32\0"sv,
             "\xFF\xFE\0\0\x31\0\0\0\xB5\0\0\0\n\0\0\0\x32\0\0\0"sv}) {
    EXPECT_EQ(read_text(file(bytes)), "1µ\n2");
  }
  EXPECT_EQ(decode_text("\x80\x81", "a"), "€\uFFFD");
}

TEST_F(Readers, RefuseWhatIsNotText) {
  expect_refused([](auto path) { (void)read_text(path, 12); },
                 {{"PK\3\4abc", "a.csv: is a ZIP archive"},
                  {"123\n45\0abc"sv, "a.csv:2: holds a zero byte"},
                  {"\xFF\xFE\x31\0\n\0\x32"sv, "a.csv:2: the UTF-16LE text is damaged"},
                  {"\xEF\xBB\xBF\n\xB5", "a.csv:2: is not UTF-8"},
                  {"1234567890123", "limit of 12 bytes"}});
  EXPECT_THAT(refusal([&] { (void)read_text(folder / "b"); }), HasSubstr("No such file"));
  EXPECT_THAT(refusal([&] { (void)read_text(folder); }), HasSubstr("Is a directory"));
}

TEST(Messages, EscapeControlCharactersAndCutLongText) {
  EXPECT_EQ(excerpt("é\x1B[2J\xFF\u009B"), R"("é\x1b[2J\xff\xc2\x9b")");
  EXPECT_EQ(excerpt(std::string(500, 'a')), '"' + std::string(60, 'a') + "...\"");
}

TEST(Numbers, AreReadInEverySpelling) {
  for (const std::string_view text :
       Texts{"1234.5", "+1234,5", "1.2345e3", "1.2345D+03", ".12345E4", "12345.e-1", "0.12345+004",
             "1,234.5", "1.234,5", "1'234.5", "1\u202F234,5"}) {
    EXPECT_EQ(parse_number(text).value_or(Number{}).value, 1234.5) << text;
  }
  EXPECT_EQ(parse_number("\u22122").value_or(Number{}).value, -2);
  EXPECT_EQ(parse_number("1e-999").value_or(Number{1}).value, 0);
  for (const std::string_view text : Texts{"", "-", ".", "1e", "1.2.3", "1,23,456", "0x10", "5%",
                                           "1-100", "2024-03-01", "12:30", "--1", "1.234.567.8"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
}

TEST_F(Readers, TakeASeriesAsPeopleSaveIt) {
  for (const std::string_view text : Texts{
           "0,2\n0.5,-1.25\n1,3",
           "t, c\n0 , 2\n\n0.5, -1.25  # peak\n,\n1,3,\n",
           "Well 7, spring\nrate,10\n\ntime,c\n(s),(mg/l)\n0,2\n.5,-1.25\n1,3\n",
           "sep=;\nZeit;Wert\n0;2\n0,5;-1,25\n1;3\n",
           "t\tc\n0\t2\n0,5\t-1,25\n1\t3\n",
           "% logger 2\n 0,0  2,0\n 0,5 -1,25\n 1,0  3,0\n",
           "  0.0D0 2.0D0\n  5.0D-1 -1.25D+00\n  1.0D0 3.0D0\n",
           "\"t\",\"c\"\n\"0\",\"2\"\n\"0,5\",\"-1,25\"\n\"1\",\"3\"\n",
           "T,Time [s]\n2,0\n-1.25,0.5\n3,1\n",
           "hours,T\n0,2\n0.5,-1.25\n1,3\n",
           ",t,c\n0,0,2\n1,0.5,-1.25\n2,1,3\n",
           ",0,1\n0,0,2\n1,0.5,-1.25\n2,1,3\n",
           "\"\",\"t\",\"c\"\n\"1\",0,2\n\"2\",0.5,-1.25\n\"3\",1,3\n",
           ";;\n;t;c\n;0;2\n;0,5;-1,25\n;1;3\n",
           "t,c,note\n0,2,valve opened\n0.5,-1.25,\n1,3,\"2 pumps, both on\"\n",
           "t\tc\tnote\n0\t2\tok\n0.5\t-1.25\n1\t3\tok\n",
           "c,t\n-,s\n2,0\n-1.25,0.5\n3,1\n",
           "2024 tracer test\n0,2\n0.5,-1.25\n1,3",
       }) {
    // With any key, the rows are sought as in an instrument's file.
    for (const SeriesKeys& keys : {SeriesKeys{}, SeriesKeys{.table = 1}}) {
      const Series series = read_series(file(text), {0, 1}, keys);
      EXPECT_EQ(series.times, (Values{0, 0.5, 1})) << text;
      EXPECT_EQ(series.values, (Values{2, -1.25, 3})) << text;
    }
  }
}

TEST_F(Readers, RefuseABadSeriesWithItsLine) {
  expect_refused(
      [](auto path) {
        (void)read_series(path, {0, 1});
      },
      {{"", "a.csv: holds no numbers"},
       {"t,c\n", "a.csv:1: \"t,c\" is not a row of numbers"},
       {"t,c\n0,1.O\n0.5,1\n1,2", "a.csv:2: \"1.O\" in column 2 is not a number"},
       {"t,c\nO,1\n0.5,1\n1,2", "a.csv:2: \"O\" in column 1 is not a number"},
       {"t,c\n0,low\n1,2", "a.csv:2: \"0,low\" has no value, so the series has one row"},
       {"0,1\n\n1,nan", "a.csv:3: \"1,nan\" has no value"},
       {"0,1\n1,1e999", "a.csv:2: \"1e999\" in column 2 is not a finite"},
       {"0,1\n#N/A,2\n1,2", "a.csv:2: \"#N/A\" in column 1 is not a number"},
       {"0,1\n,3,4\n1,2", "a.csv:2: \",3,4\" has a value, but lacks its time"},
       {"0;1,5\n1;2.5", "a.csv:2: \"2.5\" and \"1,5\" on line 1 differ"},
       {"0\t1,500\n1\t2", "a.csv:1: in \"1,500\" the ',' may mark decimals or thou"},
       {"0;1.500\n1;2", "a.csv:1: in \"1.500\" the '.' may mark"},
       {"0,1,2\n1,2,3", "set column to 2 or 3"},
       {"0.1,1\n1,2", "a.csv:1: the series runs from t = 0.1 to 1, but must cover 0 to"},
       {"0,1\n0.9,2", "a.csv:2: the series runs"}});
}

TEST_F(Readers, InterpolateASeriesAndForgiveARoundedEnd) {
  const Series series = read_series(file("0,2\n1,4\n3.14159,0"), {0, 3.14159265});
  EXPECT_EQ(series(0), 2);
  EXPECT_EQ(series(0.25), 2.5);
  EXPECT_EQ(series(1), 4);
  EXPECT_DOUBLE_EQ(series(2.070795), 2);
  EXPECT_EQ(series(3.14159265), 0);
}

TEST_F(Readers, TellADecimalCommaFromASeparatorOrRefuse) {
  EXPECT_EQ(read_nodes(file("0,0\n0,5\n1,0")), (Values{0, 0.5, 1}));
  EXPECT_EQ(read_nodes(file("0,5\n1,5\n2")), (Values{0.5, 1.5, 2}));
  EXPECT_EQ(read_nodes(file("x (m)\n0,5\n1,5\n2,5")), (Values{0.5, 1.5, 2.5}));
  EXPECT_EQ(read_nodes(file("0,5,7")), (Values{0, 5, 7}));
  EXPECT_EQ(read_field(file("x,u\n0,5\n1,5\n2,7"), Grid::uniform({0, 2}, 2)), (Values{5, 5, 7}));
  expect_refused([](auto path) { (void)read_nodes(path); },
                 {{"0,5\n1,5\n2,7", "a.csv:1: \"0,5\" may be one number or two"}});
}

TEST_F(Readers, TakeASingleOutputTime) { EXPECT_EQ(read_times(file("t\n10\n")), Values{10}); }

TEST_F(Readers, RefuseBadNodes) {
  const std::string long_line((1 << 24) + 1, '1');
  expect_refused([](auto path) { (void)read_nodes(path); },
                 {{"x\n0\n2\n1\n", "a.csv:4: 1 follows 2, but nodes must increase"},
                  {"x\n\"\"\n1\n2", "a.csv:2: "},
                  {"0\n\"\"\n2", "a.csv:2: "},
                  {"0 2 1", "a.csv:1: 1 follows 2"},
                  {"NA\n1\n2", "a.csv:1: \"NA\" in column 1"},
                  {"x\nabout 0\n1\n2", "a.csv:2: \"about 0\" is neither"},
                  {"x\n\uFF10\n1\n2", "a.csv:2: \"\uFF10\" is neither"},
                  {"0 1\n2 3", "has 2 rows of 2 values"},
                  {long_line, "a.csv:1: the line is longer than the limit"}});
}

TEST_F(Readers, TakeAFieldInEveryLayout) {
  for (const std::string_view text :
       Texts{"1\n2\n3\n4\n5\n6", "1 2 3 4 5 6", "1,2,3\n4,5,6",
             ".25,.5,1\n.25,2,2\n.25,5,3\n.75,.5,4\n.75,2,5\n.75,5,6",
             "# k Y x\n1 .5 .25\n4 .5 .75\n2 2 .25\n5 2 .75\n6 5 .751\n3 5 .25"}) {
    EXPECT_EQ(read_field(file(text), plane, Sampling::nodes_or_cells), (Values{1, 2, 3, 4, 5, 6}));
  }
  EXPECT_EQ(read_field(file("1 2\n3 4\n5 6\n7 8"), Grid::uniform({0, 1}, {0, 1}, {0, 1}, 2),
                       Sampling::nodes_or_cells),
            (Values{1, 2, 3, 4, 5, 6, 7, 8}));
}

TEST_F(Readers, RefuseAFieldThatMissesTheGrid) {
  expect_refused([&](auto path) { (void)read_field(path, line); },
                 {{"1\n2", "has 2 rows of 1 value, but the grid needs a value for each of its 3"},
                  {"x,u\n0,\n0.5,\n1,", "a.csv:2: the column \"u\" has no numbers"},
                  {"0 1\n0.4 2\n1 3", "a.csv:2: x = 0.4 is not at a node"},
                  {"0 1\n1 2\n1 3", "a.csv:3: an earlier row is at the same node"}});
  expect_refused([&](auto path) { (void)read_field(path, plane); },
                 {{"1 2 3\n1 2 3\n1 2 3\n1 2 3", "of shape (3, 4); transpose it"}});
}

TEST_F(Readers, TakeNpyArraysInEitherOrderAndEveryType) {
  EXPECT_EQ(read_field(file(npy("|u1", "(2, 3)", "\1\4\2\5\3\6", "True")), plane,
                       Sampling::nodes_or_cells),
            (Values{1, 2, 3, 4, 5, 6}));
  for (const std::string& bytes :
       {npy("<i2", "(1,)", "\xFE\xFF"), npy(">i4", "(1L,)", "\xFF\xFF\xFF\xFE"),
        npy("<f2", "()", "\0\xC0"sv), npy(">f4", "(1, 1)", "\xC0\0\0\0"sv),
        npy("<f8", "(1,)", "\0\0\0\0\0\0\0\xC0"sv)}) {
    EXPECT_EQ(read_vector(file(bytes), 1), Values{-2});
  }
}

TEST_F(Readers, RefuseBadNpyArrays) {
  expect_refused([](auto path) { (void)read_vector(path, 2); },
                 {{npy("<c16", "(2,)", ""), "has the type \"<c16\""},
                  {npy("|O", "(2,)", ""), "has the type \"|O\""},
                  {npy("<i2", "(2,)", "abc"), "has 3 bytes of values, but shape (2,) needs 4"},
                  {npy("<f8", "(4294967296, 4294967296)", ""), "must have from 1 to"},
                  {npy("<f8", "(-2,)", ""), "damaged .npy header"},
                  {npy("<f2", "(2,)", "\0\0\0\x7C"sv), "the value at index (1,) is not finite"},
                  {npy("|u1", "(3,)", "abc"), "has shape (3,), but must have one column or row"}});
}

TEST_F(Readers, TakeMatrixMarketInEveryForm) {
  for (const std::string_view text :
       Texts{"coordinate real general\n%\n3 3 5\n3 3 1.5\n1 1 2\n2 1 -1\n1 2 -1e0\n3 3 2.5\n",
             "COORDINATE Integer Symmetric\r\n\r\n3 3 3\r\n1 1 2\r\n2 1 -1\r\n3 3 4",
             "coordinate real symmetric\n3 3 3\n1 1 2\n1 2 -1\n3 3 4",
             "array real general\n3 3\n2\n-1\n0\n-1\n0\n0\n0\n0\n4\n",
             "array real symmetric\n3 3\n2\n-1\n0\n0\n0\n4\n"}) {
    const CsrArrays matrix = read_matrix_market(file("%%MatrixMarket matrix " + std::string(text)));
    EXPECT_EQ(matrix.row_starts, (std::vector{0, 2, 3, 4})) << text;
    EXPECT_EQ(matrix.column_indices, (std::vector{0, 1, 0, 2})) << text;
    EXPECT_EQ(matrix.values, (Values{2, -1, -1, 4})) << text;
  }
  EXPECT_EQ(
      read_matrix_market(file("%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4")).values,
      (Values{1, 3, 2, 4}));
  EXPECT_EQ(read_vector(file("%%MatrixMarket matrix coordinate real general\n3 1 1\n2 1 7"), 3),
            (Values{0, 7, 0}));
}

TEST_F(Readers, RefuseBadMatrixMarketWithItsLine) {
  expect_refused(
      [](auto path) {
        (void)parse_matrix_market("%%MatrixMarket matrix coordinate " + read_text(path), path);
      },
      {{"complex general\n", "a.csv:1: the field is \"complex\", but must be real or integer"},
       {"real symmetric\n2 3 0", "a.csv:2: a symmetric matrix must be square"},
       {"real general\n99999999999 2 0", "a.csv:2: the number of rows is"},
       {"real general\n2 2 1\n0 1 1",
        "a.csv:3: the row is \"0\", but must be a whole number from 1"},
       {"real general\n2 2 1\n1 1", "a.csv:3: the value is missing"},
       {"real general\n2 2 1\n1 1 inf", "a.csv:3: the value is \"inf\""},
       {"real general\n2 2 1\n1 1 1 0", "a.csv:3: \"0\" follows where the line should end"},
       {"real general\n2 2 2\n1 1 1", "a.csv:3: the file ends after 1 of 2 entries"},
       {"real general\n2 2 1\n1 1 1\n2 2 1", "a.csv:4: there are more than the declared 1"},
       {"real general\n2 2 2\n1 1 1e308\n1 1 1e308", "the entries at (1, 1) overflow"},
       {"real symmetric\n2 2 2\n2 1 1\n1 2 1", "a.csv:4: there are entries on both sides"}});
}

}  // namespace
}  // namespace fracheat::cli
