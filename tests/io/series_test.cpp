#include <utility>

#include "io/problem/features.hpp"
#include "tests/io/with_keys.hpp"

namespace fracheat::cli {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pointwise;

class Logs : public WithKeys {
 protected:
  /// Every sample has the values 1.5, 2.25 and 4.
  void expect_rows(const std::string& text, const std::string& keys, const Values& times) {
    try {
      const Measurements read = rows(text, keys);
      EXPECT_THAT(read.times, Pointwise(DoubleNear(1e-9), times)) << text;
      EXPECT_EQ(read.values, (Values{1.5, 2.25, 4})) << text;
    } catch (const BadFile& error) {
      ADD_FAILURE() << text << '\n' << error.what();
    }
  }

  /// The time from the first stamp to the second.
  double between(const std::string& first, const std::string& second,
                 const std::string& keys = "") {
    try {
      return rows("when;c\n" + first + ";1\n" + second + ";2\n", keys).times.back();
    } catch (const BadFile& error) {
      ADD_FAILURE() << first << '\n' << error.what();
      return 0;
    }
  }
};

TEST_F(Logs, OfCampbellLoggersAreRead) {
  const std::string header = R"("TOA5","4471","CR300","4471","CR300.Std.10","CPU:a.CR3","903","Main"
"TIMESTAMP","RECORD","BattV_Min","Cond_Avg"
"TS","RN","Volts","mS/cm"
"","","Min","Avg"
)";
  expect_rows(header + R"("2024-02-28 23:59:00",7,12.6,"NAN"
"2024-02-28 23:59:30.5",8,12.6,1.5
"2024-02-29 00:00:00",9,"NAN",2.25
)" + header + R"("2024-03-01 00:00:00",0,12.5,4)",
              "column = 'cond'", {30.5, 60, 86460});
  EXPECT_THAT(notes,
              ElementsAre(HasSubstr("a.csv:5: skipped 1 row without a value and 4 remarks")));
}

TEST_F(Logs, OfHoboLoggersAreRead) {
  const std::string body = R"(
1,05/12/24 11:30:00 PM,1.5,Logged,
2,05/13/24 12:00:00 AM,2.25,,
3,05/13/24 12:10:07 AM,,,Logged
4,05/13/24 12:30:00 PM,4,,
)";
  expect_rows(R"x("Plot Title: Creek 2"
"#","Date Time, GMT-06:00","Temp, °C (LGR S/N: 77)","Detached (LGR S/N: 77)","Stopped")x" +
                  body,
              "time_unit = 'h'", {0, 0.5, 13});
  expect_rows("#,Date Time,Temp,Detached,Stopped" + body, "column = 'Temp'", {0, 1800, 46800});
}

TEST_F(Logs, OfSolinstLoggersAreRead) {
  expect_rows(R"(Serial_number:
3001442
Location:,,,,
Well 4
LEVEL,,,,
UNIT: m
Offset: 0.000000 m
TEMPERATURE
UNIT: °C
Date,Time,ms,LEVEL,TEMPERATURE
2024/05/01,11:59:59 am,0,1.5,9.1
2024/05/01,11:59:59 am,500,2.25,9.1
2024/05/01,12:00:00 pm,0,4,9.2
END OF DATA FILE
)",
              "column = 'level'", {0, 0.5, 1});
}

TEST_F(Logs, OfInSituLoggersAreRead) {
  const std::string text = R"(Report Date:,6/20/2024 3:10:00 PM
Serial Number,500123

Log Notes:
Date and Time,Note
6/14/2024 8:00:00 AM ,Used Battery: 9%
6/14/2024 8:05:00 AM ,Manual Start Command

Log Data:
Record Count,3
Sensors,3
,1,500123,Pressure
,2,500123,Temperature
,3,500123,Conductivity

,,Sensor: Pres(G) 35ft ,Sensor: Pres(G) 35ft ,
,Elapsed Time,SN#: 500123 ,SN#: 500123 ,
Date and Time,Seconds     ,Pressure (PSI),Depth (m),
6/14/2024 9:00:00 AM ,   0.000,   2.131,   1.500,
6/14/2024 9:00:00 AM ,   0.250,   3.197,   2.250,
6/14/2024 9:00:01 AM ,   1.000,   5.684,   4.000,
)";
  expect_rows(text, "column = 'Depth'", {0, 0, 1});
  EXPECT_THAT(notes, ElementsAre(HasSubstr("not 2 \"Seconds\"; confirm or change")));
  expect_rows(text, "column = 4, time_column = 'elapsed'", {0, 0.25, 1});
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(Logs, OfMicroscopesAreRead) {
  const Values times{0, 0.5, 1};
  expect_rows(
      "Time [s]\tMarkers\tIntensity Region 1\tIntensity Region 12\n"
      "0,000\t\t1,500\t7,25\n0,500\tBleach 1\t2,250\t7\n1,000\t\t4,000\t7\n",
      "column = 'Region 1'", times);
  expect_rows(
      "Time::Relative Time!!R,R1::Mean!!R,R2::Mean!!R\ns,Gray,Gray\n0,9,1.5\n.5,9,2.25\n1,9,4",
      "column = 'R2'", times);
  expect_rows("Axis [s],ROI1,Axis [s],ROI2\n7,9,0,1.5\n8,9,.5,2.25\n9,9,1,4", "column = 'ROI2'",
              times);
  expect_rows(" \tMean1\n1\t1.5\n2\t2.25\n3\t4\n", "column = 'Mean1'", {1, 2, 3});
  expect_rows(" ,Label,Area,Mean\n1,a.tif:1,80,1.5\n2,a.tif:2,80,2.25\n3,a.tif:3,80,4\n",
              "column = 'Mean', time_column = 1, time_origin = 1", {0, 1, 2});
}

TEST_F(Logs, WithATableForEachChannelAreNotMixed) {
  const std::string first = "Channel.001\nAxis [s],ROI1 []\n0,1.5\n0.5,2.25\n1,4\n\n";
  expect_rows(first + "Channel.002\nAxis [s],ROI1 []\n0,7\n0.5,8\n1,9\n", "", {0, 0.5, 1});
  EXPECT_THAT(notes, ElementsAre(HasSubstr("a.csv:8: another table starts here")));
  expect_rows("Channel.000\nAxis [s],ROI1 []\n0,7\n0.5,8\n" + first, "table = 2", {0, 0.5, 1});
  EXPECT_THAT(notes, IsEmpty());
  expect_rows("length,flow\n0.3,2\n\ntime,c\n1,1.5\n2,2.25\n3,4", "", {1, 2, 3});
}

TEST_F(Logs, AreReadAsPeopleSaveThem) {
  for (const char* text : {
           "Zeit;Ort;c (mg/l)\n0;\"Brunnen; 2\";1,5\n60;x;2,25\n120;5\" Rohr;4\nMittel;;2,58",
           "Datum;Uhrzeit;c\n01.02.2024;23:59:00;1,5\n02.02.2024;00:00;2,25\n02.02.2024;0:01;4",
           "date time c\n2024-05-01 11:59 AM 1.5\n2024-05-01 12:00 PM 2.25\n2024-05-01 12:01 PM 4",
           "stamp c\n1 May 2024 0:00 1.5\n1 May 2024 0:01 2.25\npump off\n1 May 2024 0:02 4",
           "time (s)  c (g/l)  site\n0  1,5  a\n60  2,25  a\n120  4  b",
           "Run time   c   raw signal\n0 1.5 7\n60 2.25 7\n120 4 7",
           "# logger 2\n# t a c\n0 7 1.5\n10 added 5 ml\n60 7 2.25 # peak\n120 7 4",
           "time\tc\n0\t\t1.5\n60\t\t2.25\n120.000\t4",
           "\"time\n(s)\",\"c\n(mg/l)\",note\n0,1.5,\"two\nlines\"\n60,2.25\n120,4",
           "site,c,time\nWell #3,1.5,0\nWell #3,2.25,60\nWell #3,4,120",
           "\"t\" \"c\"\n\"1\" 0 1.5\n\"2\" 60 2.25\n\"3\" 120 4",
           (" #  Time  Tracer 1  c\n1 24/05/01-23:59:00 7 1.5\n2 24/05/02-00:00:00 7 2.25\n"
            "3 24/05/02-00:01:00 7 4"),
           ("day,clock,c\n2024-05-01 00:00:00,23:59:00,1.5\n2024-05-02 00:00:00,00:00:00,2.25\n"
            "2024-05-02 00:00:00,00:01:00,4"),
           ",sec,a,c\n0,0,7,1.5\n1,60,7,2.25\n2,120,7,4",
           "t|c\n0|1.5\n30|<0.01\n40|n.d.\n2 ml added\n50|#N/A\n60|2.25\n120|4\n18",
           ("id\tdatetime\ttz\tc\n5s\t20d\t6s\t14n\n7\t2024-05-01 00:00\tEDT\t1.5\n"
            "7\t2024-05-01 00:01\tEDT\t2.25\n7\t2024-05-01 00:02\tEDT\t4"),
       }) {
    expect_rows(text, "column = 'c'", {0, 60, 120});
  }
}

TEST_F(Logs, HaveStampsInEverySpelling) {
  EXPECT_EQ(between("2023-12-31T23:59:59.75Z", "2024-01-01T01:00:00,5+01:00"), 0.75);
  EXPECT_EQ(between("2024-03-31 01:59 CET", "2024-03-31 03:00 CEST"), 60);
  EXPECT_EQ(between("2024-05-01 12:00:00 -0330", "2024-05-01 15:30:01 UTC"), 1);
  EXPECT_EQ(between("2024-05-01 23:00", "2024-05-01 24:00"), 3600);
  EXPECT_EQ(between("2024-05-01 23:00", "2024-05-02"), 3600);
  EXPECT_EQ(between("20240501T235900", "20240502T000000"), 60);
  EXPECT_EQ(between("202405012359", "202405020000", "time_unit = 'min'"), 1);
  EXPECT_EQ(between("28/02/2023", "01/03/2023", "time_unit = 'd'"), 1);
  EXPECT_EQ(between("2/28/2024", "3/1/2024", "time_unit = 'd'"), 2);
  EXPECT_EQ(between("13/05/24", "14/05/24", "time_unit = 'd'"), 1);
  EXPECT_EQ(between("24/05/01 23:00", "24/05/02 00:00"), 3600);
  EXPECT_EQ(between("31-12-99 23:00", "01-01-00 00:00"), 3600);
  EXPECT_EQ(between("1/2/2024 12:59\u202FAM", "1/2/2024 1:00 p.m."), 12 * 3600 + 60);
  EXPECT_EQ(between("30-Apr-24 23.59.59", "01-May-24 00.00.00"), 1);
  EXPECT_EQ(between("Mon, September 30, 2024", "Oct 1 2024"), 86400);
  EXPECT_EQ(between("0:00:00", "125:00:01"), 450001);
  EXPECT_EQ(between("0 days 23:00:00", "2 days 00:00:00"), 25 * 3600);
  EXPECT_EQ(between("11:59 PM 2024-02-01", "12:01 AM 2024-02-02"), 120);
  EXPECT_EQ(between("00:59.5", "01:00.0"), 0.5);
  EXPECT_EQ(between("10:00:00:250", "10:00:01:000"), 0.75);
  EXPECT_THAT(notes, IsEmpty());
  EXPECT_EQ(between("23:59:00", "00:01:00"), 120);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("a.csv:3: the clock falls back")));
  EXPECT_EQ(between("1:30", "2:00"), 1800);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("read as hours and minutes")));
}

TEST_F(Logs, FollowTheTimeFormatAndOrigin) {
  EXPECT_EQ(between("01/02/2024", "02/02/2024", "time_format = '%d/%m/%Y'"), 86400);
  EXPECT_EQ(between("01/02/24 1:00 PM", "02/02/24 1:01 PM", "time_format = '%m/%d/%y'"),
            31 * 86400 + 60);
  EXPECT_EQ(between("1:30", "2:00.5", "time_format = '%M:%S'"), 30.5);
  EXPECT_EQ(between("11_59_59_5 AM", "01_00_00_25 PM", "time_format = '%I_%M_%S_%f %p'"), 3600.75);
  EXPECT_EQ(between("Wed May  1 12:00:00 2024", "Thu May  2 12:00:00 2024",
                    "time_format = '%a %b %e %T %Y'"),
            86400);
  EXPECT_EQ(between("1714564800", "1714564860.5", "time_format = '%s'"), 60.5);
  expect_rows("2024,366,2359,1.5\n2025,1,0000,2.25\n2025,1,0001,4",
              "time_column = [1, 2, 3], time_format = '%Y %j %H%M'", {0, 60, 120});
  for (const std::string origin : {"2024-05-13T11:00:00", "'13/05/2024 11:00'", "11:00:00"}) {
    EXPECT_EQ(between("13/05/2024 12:00", "13/05/2024 12:30",
                      "time_unit = 'min', time_origin = " + origin),
              90);
  }
  EXPECT_EQ(between("2024-05-01T12:00+02:00", "2024-05-01T13:00+02:00",
                    "time_origin = 2024-05-01T10:00:00Z"),
            3600);
}

TEST_F(Logs, AreRefusedAtTheirFirstBadLine) {
  expect_refused(
      [&](auto text, auto keys) { series(text, keys); },
      {{"t,c\n01/02/2024,1\n02/02/2024,2", "",
        "a.csv:2: the date may be 2024-02-01 or 2024-01-02, and no row settles it; give "
        "time_format"},
       {"13/02/2024,1\n02/14/2024,2", "", "a.csv:2: \"02/14/2024\" has its day, month and year in"},
       {"2023-02-28,1\n2023-02-29,2", "", "a.csv:2: \"2023-02-29\" is not a day of the calendar"},
       {"2024-05-01 10:00,1\n2024-05-01 10:61,2", "", "a.csv:2: \"2024-05-01 10:61\" in column 1"},
       {"2024-05-01 10:00Z,1\n2024-05-01 11:00,2", "", "a.csv:2: \"2024-05-01 11:00\" has no offs"},
       {"2024-05-01 10:00,1\n11:00,2", "", "a.csv:2: \"11:00\" has no date, unlike line 1"},
       {"d,h,c\n2024-05-01,10:00,1\n2024-05-01,,2", "", "a.csv:3: \"2024-05-01,,2\" has a value"},
       {"2024_05_01,0,1\n2024_05_02,1,2", "column = 3",
        "a.csv:1: \"2024_05_01\" in column 1 is not"},
       {"when,c\nWed May 1 12:00:00 2024,1", "", "2024\" in column 1 is not a date or a clock"},
       {"2024-05-01,1\n2024-05-02,2", "time_format = '%d.%m.%Y'", "does not match time_format"},
       {"0,1\n1,2", "time_format = '%H:%M %p'", "data.time_format is"},
       {"0,1\n1,2", "time_unit = 'h'", "a.csv:1: \"0\" in column 1 is a plain number"},
       {"0,1\n1,2", "time_unit = 'weeks'", "must be \"s\", \"min\", \"h\" or \"d\""},
       {"0,1\n1,2", "time_origin = 'noon'", "data.time_origin is \"noon\""},
       {"10:00,1\n11:00,2", "time_origin = 2024-05-01", "the rows have no dates"},
       {"0,1\n1,2", "colum = 2", "the nearest is data.column"},
       {"0,1\n1,2", "error_column = 2", "unknown key data.error_column"},
       {"0,1\n1,2", "column = 3", "has 2 columns, but column is 3"},
       {"0,1\n1,2", "column = 'c'", "has no header"},
       {"0,1\n1,2", "table = 2", "has no table 2"},
       {"t,a,b\n0,1,2\n1,2,3", "", "set column to 2 \"a\" or 3 \"b\""},
       {"t,ROI1,ROI2\n0,1,2\n1,2,3", "column = 'roi'", "may mean column 2 \"ROI1\" or 3 \"ROI2\""},
       {"t,ROI12\n0,1\n1,2", "column = 'ROI1'", "matches no column"},
       {" ,Area,Min,Mean\n1,8,3,1\n2,8,2,2", "column = 'Mean'", "set time_column to 1, 2 \"Area\""},
       {"t,a,b\n0,1,\n1,2,", "column = 'b'", "a.csv:2: column 3 \"b\" has no number"},
       {"t a b\n0 1 2\n0.5 3\n1 2 3", "column = 'a'", "a.csv:3: \"0.5 3\" has 2 cells"},
       {"t,c\n0,1\n0.5;3\n1,2", "", "a.csv:3: \"0.5;3\" in column 1 is not a number"},
       {"t,c\n0,\n0.5,1\n1,2", "", "a.csv:2: \"0,\" has no value, so the series runs from t = 0.5"},
       {"t,c\n0,1\n0.5,1\n1,NaN", "", "a.csv:4: \"1,NaN\" has no value, so"},
       {"0,1\n1,2\n0.5,3\n2,3", "", "a.csv:3: t = 0.5 follows 1, but times must not decrease"}});
}

TEST_F(Logs, JoinADateAndAClockThatStandApart) {
  for (const char* text : {
           "Date,Day,Time,c\n2024-05-13,Mon,18:00,1.5\n2024-05-13,Mon,19:00,2.25\n2024-05-14,Tue,"
           "18:00,4",
           "Time,c,Date\n18:00,1.5,2024-05-13\n19:00,2.25,2024-05-13\n18:00,4,2024-05-14",
           "d,c,at\n2024-05-13,1.5,18:00\n2024-05-13,2.25,19:00\n2024-05-14,4,18:00",
       }) {
    expect_rows(text, "time_unit = 'h'", {0, 1, 24});
    EXPECT_THAT(notes, IsEmpty());
  }
  expect_rows("Date,c,Sunrise\n2024-05-13,1.5,5:10\n2024-05-14,2.25,5:09\n2024-05-15,4,5:07",
              "time_unit = 'd'", {0, 1, 2});
  EXPECT_THAT(notes, ElementsAre(HasSubstr("not 3 \"Sunrise\"")));
}

TEST_F(Logs, WithRepeatedDatesPointToTheHour) {
  const std::string text = "Date,Hour,c\n2024-05-13,0,1.5\n2024-05-13,6,2.25\n2024-05-14,0,4";
  const std::string keys = "column = 'c', time_unit = 'h'";
  expect_rows(text, keys, {0, 0, 24});
  EXPECT_THAT(notes, ElementsAre(HasSubstr("confirm that with time_column = 1")));
  expect_rows(text, keys + ", time_column = [1, 2], time_format = '%Y-%m-%d %H'", {0, 6, 24});
  EXPECT_THAT(notes, IsEmpty());
  expect_rows("Date,c\n2024-05-13,1.5\n2024-05-13,2.25\n2024-05-14,4", keys, {0, 0, 24});
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(Logs, TakeAmAndPmFromTheirOwnColumn) {
  for (const std::string keys :
       {"", ", time_column = ['Date', 'Time']", ", time_column = [1, 2, 3]",
        ", time_format = '%m/%d/%Y %H:%M'", ", time_format = '%m/%d/%Y %I:%M %p'"}) {
    expect_rows(
        "Date,Time,AM/PM,c\n05/13/2024,12:00,AM,1.5\n05/13/2024,12:00,PM,2.25\n"
        "05/13/2024,01:00,PM,4",
        "time_unit = 'h'" + keys, {0, 12, 13});
  }
  expect_rows("Time,c,half\n1:00,1.5,am\n2:00,2.25,am\n3:00,4,p.m.", "time_unit = 'h'", {0, 1, 14});
  expect_rows("Time,half,ms,c\n1:00:00,PM,0,1.5\n1:00:00,PM,250,2.25\n1:00:01,PM,500,4",
              "time_unit = 's'", {0, 0.25, 1.5});
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(Logs, TakeZonesFromTheirOwnColumn) {
  const auto expect_hours = [&](const std::string& heading, const std::string& winter,
                                const std::string& summer, double last) {
    expect_rows("when," + heading + ",c\n2024-03-10 00:00," + winter + ",1.5\n2024-03-10 01:00," +
                    winter + ",2.25\n2024-03-10 03:00," + summer + ",4",
                "column = 'c', time_unit = 'h'", {0, 1, last});
  };
  expect_hours("tz_cd", "EST", "EDT", 2);
  expect_hours("z", "+01:00", "+02:00", 2);
  expect_hours("offset", "-0500", "-0400", 2);
  expect_hours("UTC offset", "9.5", "10.5", 2);
  expect_rows(
      "when,UTC offset,c\n2024-03-10 00:00,1,1.5\n2024-03-10 01:00,1,2.25\n2024-03-10 03:00,2,4",
      "time_unit = 'h'", {0, 1, 2});
  expect_hours("offset", "-5", "-4", 3);
  expect_hours("flag", "EST", "OK", 3);
  expect_hours("Tz_avg", "9.5", "10.5", 3);
  expect_hours("tz", "AEST", "AEST", 3);
  EXPECT_THAT(notes, IsEmpty());
  expect_hours("z", "AEST", "AEDT", 3);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("a.csv:4: the zone in column 2 \"z\" changes")));
}

TEST_F(Logs, AreRefusedForTheirCause) {
  expect_refused(
      [&](auto text, auto keys) { rows(text, keys); },
      {{"Serial,1234\nstamp,c\n2024-05-31_11-30-00,1\n2024-05-31_12-00-00,2", "",
        "a.csv:3: \"2024-05-31_11-30-00\" in column 1 is not a date"},
       {"Range,0,100\nstamp,c\n2024:05:31 11:30,1\n2024:05:31 12:00,2", "column = 'c'",
        "a.csv:3: \"2024:05:31 11:30\" in column 1 is not a date"},
       {"Serial,1234\nstamp,c\nMai 30 2024,1\nMai 31 2024,2", "", "or give time_format"},
       {"t,c\n0,1 mV\n1,2 mV", "", "a.csv:2: \"1 mV\" in column 2 is not a number"},
       {"t,h,c\n1:00,AM,1\n2:00,,2", "", "in column 2 is not the AM or PM of \"2:00\""},
       {"d,c,on,off\n2024-05-13,1,1:00,2:00\n2024-05-13,2,3:00,4:00", "", "set time_column"}});
}

TEST_F(Logs, MayMarkGapsWithANumber) {
  const std::string text = "0,1.5\n1,-9999\n2,2.25\n3,4";
  EXPECT_EQ(rows(text).values[1], -9999);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("a.csv:2: -9999 is read as a value")));
  expect_rows(text, "missing = -9999", {0, 2, 3});
}

TEST_F(Logs, JumpWhereATimeRepeats) {
  const Series step = series("t,g\n0,0\n0,2\n1,4\n1,4.001\n1,4.001\n2,0\n2,9", "", {0, 2});
  EXPECT_THAT((Values{step(0), step(0.5), step(1), step(1.5), step(2), step(3)}),
              ElementsAre(0, 3, 4, 2.0005, 0, 9));
  EXPECT_THAT(find_breaks(step, {0, 2}, 0.1), ElementsAre(1));
  EXPECT_THAT(notes, IsEmpty());
  EXPECT_EQ(series("0,0\n1,1\n1,7\n1,2\n2,2").values, (Values{0, 1, 2, 2}));
  EXPECT_THAT(notes, ElementsAre(HasSubstr("a.csv:4: three or more rows share t = 1")));
}

TEST_F(Logs, MayHaveTheNewestRowFirst) {
  const Series read = series("2024-05-03,7\n2024-05-02,5\n2024-05-01,1", "time_unit = 'd'");
  EXPECT_EQ(read.times, (Values{0, 1, 2}));
  EXPECT_EQ(read.values, (Values{1, 5, 7}));
}

TEST_F(Logs, GiveMeasurementsAsTheyStand) {
  const Measurements read =
      read_with("t,c,sd\n5,1,0.1\n5,2,0.2\n6,,\n3,4,0.3", "error_column = 'sd', weight = 2",
                [](Reader& reader, const Entry& entry) {
                  return read_measurements(reader, entry, {"weight"});
                });
  EXPECT_EQ(read.times, (Values{5, 5, 3}));
  EXPECT_EQ(read.values, (Values{1, 2, 4}));
  EXPECT_EQ(read.errors, (Values{0.1, 0.2, 0.3}));
  expect_refused([&](auto text, auto keys) { rows(text, keys); },
                 {{"0,1,1\n1,2,0", "error_column = 3", "a.csv:2: the error is 0, but must be posi"},
                  {"0,1,1\n1,2,", "error_column = 3", "a.csv:2: column 3 is empty"},
                  {"0,1,1", "column = 3, error_column = 3", "as another key does"}});
}

}  // namespace
}  // namespace fracheat::cli
