#include "io/data/fields/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <functional>

#include "io/data/fields/image.hpp"
#include "io/data/fields/keywords.hpp"
#include "io/data/fields/sites.hpp"
#include "io/data/matrix_market.hpp"
#include "io/data/npy.hpp"
#include "io/data/sheets/sheet.hpp"
#include "io/data/spreadsheet.hpp"
#include "io/data/strings.hpp"
#include "io/data/text.hpp"

namespace fracheat::cli {
namespace {

// Whether the values of an array are in the order of the sites as they stand.
bool is_array_of(Shape shape, const Sites& sites) {
  const Shape wanted = sites.shape();
  std::erase(shape, 1);
  return shape == wanted || shape == Shape{sites.count()} ||
         shape == Shape{sites.count() / wanted.back(), wanted.back()};
}

// The shape that an array needs for a given order, unless it is a list.
Shape shape_in(ListOrder order, const Sites& sites) {
  Shape shape = sites.shape();
  if (order == ListOrder::x_fastest) std::ranges::reverse(shape);
  return shape;
}

std::vector<double> from_x_fastest(std::span<const double> list, const Shape& shape) {
  std::vector<double> field(list.size());
  for (std::size_t site = 0; site < field.size(); ++site)
    field[site] = list[in_fortran_order(site, shape)];
  return field;
}

// Tells the kinds of file apart, and puts their values in the grid's order.
class FieldReader {
 public:
  FieldReader(const std::filesystem::path& file, const Grid& grid, Sampling sampling,
              const FieldKeys& keys, Notes& notes)
      : file_(file), grid_(grid), keys_(keys), notes_(notes) {
    if (sampling != Sampling::cells) allowed_.push_back({grid, false});
    if (sampling != Sampling::nodes) allowed_.push_back({grid, true});
  }

  std::vector<double> read(std::string bytes) {
    if (is_image(bytes, file_)) return from_image(bytes);
    if (is_npy(bytes, file_)) return from_npy(parse_npy(bytes, file_));
    const std::string text = decode_text(std::move(bytes), file_);
    const std::optional<OpenKeyword> open = find_open_keyword(text);
    if (!open) return from_text(text);
    const std::string lack = excerpt(open->name) + " has no closing /";
    try {
      std::vector<double> values = from_text(text);
      if (open->is_usual && !keys_.order && grid_.dimension() > 1) {
        notes_.push_back(note_on(file_, open->line,
                                 lack + ", so the file is read as a table, not with x fastest"));
      }
      return values;
    } catch (const BadFile& error) {
      if (open->is_usual && !keys_.order) {
        throw BadFile(file_, open->line, lack + ", so the file may be cut short");
      }
      throw BadFile(file_, open->line,
                    fmt::format("{}, so the file is read as a table: {}", lack, error.what()));
    }
  }

  std::optional<SpaceFunction> open(NpyOnDisk array) {
    const Sites* sites = sites_for(count_of(array.shape));
    if (keys_.column || sites == nullptr) return std::nullopt;
    std::erase(array.shape, 1);
    const bool is_list = array.shape.size() <= 1;
    if (keys_.order ? !is_list && array.shape != shape_in(*keys_.order, *sites)
                    : !is_array_of(array.shape, *sites))
      return std::nullopt;
    if (!keys_.order && is_list && grid_.dimension() > 1) note_order();
    if (keys_.order != ListOrder::x_fastest)
      return SpaceFunction::on_demand({sites->count(), std::move(array.read)});
    const auto fetch = [read = std::move(array.read), shape = sites->shape()](
                           std::span<const std::size_t> indices, std::span<double> values) {
      std::vector<std::size_t> positions(indices.size());
      std::ranges::transform(indices, positions.begin(),
                             [&](std::size_t site) { return in_fortran_order(site, shape); });
      read(positions, values);
    };
    return SpaceFunction::on_demand({sites->count(), fetch});
  }

 private:
  using TakeColumns = std::function<Table(std::span<const std::size_t>)>;

  std::vector<double> from_text(const std::string& text) {
    // A table comes first, since its titles may look like anything.
    std::optional<Table> table;
    std::exception_ptr refusal;
    try {
      table = parse_spreadsheet(text, file_, LoneComma::detect,
                                keys_.order ? RowLengths::any : RowLengths::equal);
    } catch (const BadFile&) {
      refusal = std::current_exception();
    }
    if (is_matrix_market(text) && (!table || keys_.order)) return from_matrix(text);
    if (!table && is_keyword_file(text)) return from_keywords(text);
    if (keys_.column && table && holds_lists(*table)) return from_lists(*table);
    if (keys_.column) return from_sheet(find_sheet(text, file_));
    if (table) return place(std::move(*table));
    refuse_wrapped_list(text);
    std::rethrow_exception(refusal);
  }

  [[nodiscard]] const Sites* sites_for(std::size_t count) const {
    const auto sites = std::ranges::find(allowed_, count, &Sites::count);
    return sites == allowed_.end() ? nullptr : &*sites;
  }

  std::vector<double> from_image(std::string_view bytes) {
    if (keys_.column || keys_.order) {
      throw BadFile(file_, "is an image, so column and order must be left out");
    }
    if (grid_.dimension() != 2) throw BadFile(file_, "is an image, which needs a grid in 2D");
    const Shape shape = image_shape(bytes, file_);
    if (std::ranges::count(allowed_, shape, &Sites::shape) == 0) {
      refuse_size(fmt::format("{} by {} pixels", shape[0], shape[1]), "", true);
    }
    return parse_image(bytes, file_).values;
  }

  std::vector<double> from_npy(Table table) {
    if (keys_.column && table.is_list()) return from_lists(table);
    if (keys_.column) {
      return from_column(std::vector<Heading>(table.columns()),
                         [&](auto columns) { return table.select(columns); });
    }
    const Sites* sites = sites_for(table.values.size());
    if (keys_.order && sites != nullptr && !table.is_list()) {
      const Shape shape = shape_in(*keys_.order, *sites);
      Shape found = table.shape;
      std::erase(found, 1);
      if (found != shape) {
        throw BadFile(file_, fmt::format("has {}, but in this order the grid needs shape {}",
                                         table.describe(), to_tuple(shape)));
      }
    }
    return place(std::move(table));
  }

  std::vector<double> from_matrix(std::string_view text) {
    const CsrArrays matrix = parse_matrix_market(text, file_);
    Table table{.file = file_, .shape = {matrix.rows, matrix.columns}};
    if (keys_.column) throw BadFile(file_, "is a Matrix Market file, so column must be left out");
    if (sites_for(count_of(table.shape)) == nullptr) refuse_size(table.describe(), "", true);
    table.values = to_dense(matrix);
    return from_npy(std::move(table));
  }

  std::vector<double> from_keywords(std::string_view text) {
    std::vector<Shape> shapes;
    for (const Sites& sites : allowed_) shapes.push_back(sites.shape());
    Table table = parse_keyword(text, file_, keys_.column, shapes);
    if (keys_.order == ListOrder::z_fastest) return std::move(table.values);
    return from_x_fastest(table.values, table.shape);
  }

  // Whether `column` counts lists that follow each other, as the three of SPE10 do.
  [[nodiscard]] bool holds_lists(const Table& table) const {
    return keys_.column->number > 0 &&
           (table.is_list() || (keys_.order && sites_for(table.rows()) == nullptr));
  }

  std::vector<double> from_lists(const Table& table) {
    const std::size_t total = table.values.size();
    const Sites* sites = sites_for(total);
    for (auto other = allowed_.rbegin(); sites == nullptr && other != allowed_.rend(); ++other) {
      if (total % other->count() == 0) sites = &*other;
    }
    if (sites == nullptr) refuse_size(table.describe(), ", or several such lists", false);
    const std::size_t count = sites->count();
    const std::size_t list =
        choose_column(std::vector<Heading>(total / count), *keys_.column, file_, "list");
    const std::span values = std::span(table.values).subspan(list * count, count);
    return place({.file = file_, .shape = {count}, .values = {values.begin(), values.end()}});
  }

  std::vector<double> from_sheet(const Sheet& sheet) {
    return from_column(sheet.headings, [&](auto columns) { return sheet.numbers(columns); });
  }

  std::vector<double> from_column(std::span<const Heading> headings, const TakeColumns& take) {
    const std::size_t value = choose_column(headings, *keys_.column, file_);
    const auto axis_of = [](const Heading& heading) {
      return lowercase(heading.name.substr(0, heading.name.find_first_of(" ([/_")));
    };
    std::vector<std::string> names{"x", "y", "z"};
    names.resize(grid_.dimension());
    std::vector<std::size_t> columns;
    for (const std::string& name : names) {
      const auto heading = std::ranges::find(headings, name, axis_of);
      if (heading != headings.end()) columns.push_back(heading - headings.begin());
    }
    const bool are_named = columns.size() == names.size();
    if (!are_named) columns = {0, 1, 2};
    columns.resize(names.size());
    columns.push_back(value);
    names.emplace_back("value");
    if (are_named || (!keys_.order && value >= grid_.dimension())) {
      try {
        Table points = take(columns);
        points.names = names;
        return place(std::move(points));
      } catch (const BadFile&) {
        // Without their names, the first columns need not be coordinates.
        if (are_named) throw;
      }
    }
    return place(take({&value, 1}));
  }

  std::vector<double> place(Table table) {
    if (table.columns() == 1 && table.names.size() > 1 && lowercase(table.names[0]) == "x") {
      table.refuse(0, fmt::format("the column {} has no numbers", excerpt(table.names[1])));
    }
    const bool has_points = names_coordinates(table, grid_);
    if (has_points && keys_.order) {
      throw BadFile(file_, "has coordinates in each row, so order must be left out");
    }
    for (const Sites& sites : allowed_) {
      if (keys_.order) {
        if (table.values.size() != sites.count()) continue;
        if (keys_.order == ListOrder::z_fastest) return std::move(table.values);
        return from_x_fastest(table.values, sites.shape());
      }
      if (table.shape == Shape{sites.count(), grid_.dimension() + 1}) return gather(table, sites);
      if (has_points || !is_array_of(table.shape, sites)) continue;
      if (table.is_list() && grid_.dimension() > 1) note_order();
      return std::move(table.values);
    }
    refuse_shape(table, has_points);
  }

  void note_order() {
    notes_.push_back(
        note_on(file_, 0,
                fmt::format("the list is read with {} varying fastest; confirm that with order = "
                            "\"z-fastest\", or set order = \"x-fastest\", as reservoir models need",
                            grid_.dimension() == 2 ? "y" : "z")));
  }

  [[nodiscard]] std::string hint_on_lists(std::size_t total) const {
    for (auto sites = allowed_.rbegin(); sites != allowed_.rend(); ++sites) {
      if (total == sites->count()) return "; if it is a list in rows of any length, give its order";
      if (total % sites->count() != 0) continue;
      return fmt::format("; if it has {} columns or lists, choose one with column{}",
                         total / sites->count(), keys_.order ? "" : ", and give a list's order");
    }
    return "";
  }

  // Unequal rows are no mistake in a list, but only `order` can say that the file is one.
  void refuse_wrapped_list(std::string_view text) const {
    std::size_t total = 0;
    try {
      total = parse_spreadsheet(text, file_, LoneComma::detect, RowLengths::any).values.size();
    } catch (const BadFile&) {
      return;
    }
    if (sites_for(total) == nullptr) return;
    throw BadFile(file_, fmt::format("has {} values in rows of unequal length{}", total,
                                     hint_on_lists(total)));
  }

  [[noreturn]] void refuse_shape(const Table& table, bool has_points) const {
    std::string hint = hint_on_lists(table.values.size());
    for (const Sites& sites : allowed_) {
      const Shape shape = sites.shape();
      if (shape.size() > 1 && Shape(shape.rbegin(), shape.rend()) == table.shape) {
        hint = "; transpose it, so x is first, or set order = \"x-fastest\"";
      }
    }
    if (has_points) {
      hint = fmt::format("; the header names coordinates, so each needs a row of {} values{}",
                         grid_.dimension() + 1,
                         table.columns() > grid_.dimension() + 1 ? ", or column to choose" : "");
    }
    refuse_size(table.describe(), hint, !has_points);
  }

  [[noreturn]] void refuse_size(std::string_view found, std::string_view hint,
                                bool shows_shapes) const {
    std::string wanted;
    for (const Sites& sites : allowed_) {
      wanted +=
          fmt::format("{}its {} {}s", wanted.empty() ? "" : " or ", sites.count(), sites.noun());
      if (shows_shapes && grid_.dimension() > 1) wanted += " of shape " + to_tuple(sites.shape());
    }
    throw BadFile(file_, fmt::format("has {}, but the grid needs a value for each of {}{}", found,
                                     wanted, hint));
  }

  const std::filesystem::path& file_;
  const Grid& grid_;
  const FieldKeys& keys_;
  Notes& notes_;
  std::vector<Sites> allowed_;
};

}  // namespace

std::vector<double> read_field(const std::filesystem::path& file, const Grid& grid,
                               Sampling sampling, const FieldKeys& keys, Notes& notes) {
  return FieldReader(file, grid, sampling, keys, notes).read(read_bytes(file));
}

std::optional<SpaceFunction> open_field(const std::filesystem::path& file, const Grid& grid,
                                        Sampling sampling, const FieldKeys& keys, Notes& notes) {
  std::optional<NpyOnDisk> array = open_npy(file);
  if (!array) return std::nullopt;
  return FieldReader(file, grid, sampling, keys, notes).open(std::move(*array));
}

}  // namespace fracheat::cli
