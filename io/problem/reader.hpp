#pragma once

#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/data/errors.hpp"
#include "io/data/file_cache.hpp"
#include "io/data/share.hpp"
#include "io/formula/formula.hpp"
#include "io/problem/entry.hpp"
#include "io/problem/in_memory.hpp"

namespace fracheat::cli {

inline constexpr std::size_t max_parameters = 1000;

/// Turns the entries of a document into values. Every member throws BadFile for one that is unfit.
class Reader {
 public:
  /// Evaluates the parameters and delta, which may use each other in any order. Readers that
  /// share a cache read each data file once.
  explicit Reader(const Entry& root, std::shared_ptr<FileCache> cache = nullptr, Share share = {});

  [[nodiscard]] const Entry& root() const { return root_; }
  [[nodiscard]] Share share() const { return share_; }

  /// A number, or a formula in some of `variables`.
  Formula formula(const Entry& entry, std::string_view variables);
  /// The function of an entry that holds one, for some of `variables`. The rest is as in Offer.
  BoundFunction function(const Entry& entry, std::string_view variables, char single = 0,
                         std::size_t unknowns = 0);
  /// The formula that it records, with the parameters at their present values.
  Formula formula(const Entry& entry, const BoundFunction& function);
  /// A finite number, or a formula without variables.
  double number(const Entry& entry);
  /// One such number, or a list of at least one.
  std::vector<double> numbers(const Entry& entry);
  /// Such a number that is whole and in range.
  std::size_t count(const Entry& entry, std::size_t lowest, std::size_t highest = 1ULL << 52);

  /// What `read` gives for the file in "name" or { file = "name" }, which is sought from the folder
  /// of the problem file. Its errors gain the key that names the file.
  template <class Read>
  auto from_file(const Entry& entry, Read* read) {
    // A plain function has no state, so its result needs no version.
    return from_file(entry, {}, "", [&](const auto& path, Notes&) { return read(path); });
  }

  /// The same where the table may also have `members`, and `read` takes the notes too. The result
  /// is cached, so `version` must spell out all that `read` depends on besides the entry.
  template <class Read>
  auto from_file(const Entry& entry, const std::vector<std::string>& members,
                 const std::string& version, Read read) {
    const std::filesystem::path path = file(entry, members);
    return under_key(entry, [&](Notes& notes) {
      const auto read_path = [&](Notes& its_notes) { return read(path, its_notes); };
      if (!cache_) return read_path(notes);
      return cache_->get(entry.key, path.native() + spelt_out(entry) + version, notes, read_path);
    });
  }

  /// What `use` gives, which takes the notes and works on the data of the entry's file. Its errors
  /// gain the entry's key.
  template <class Use>
  auto under_key(const Entry& entry, Use use) {
    try {
      Notes notes;
      auto result = use(notes);
      add_notes(notes);
      return result;
    } catch (const BadFile& error) {
      entry.fail(entry.key + ": " + error.what());
    }
  }

  /// What the user should know about the files so far, each once.
  [[nodiscard]] const Notes& notes() const { return notes_; }
  /// The files that from_file() has read.
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  /// Whether a formula so far has used `name`.
  [[nodiscard]] bool has_used(const std::string& name) const { return used_.contains(name); }

 private:
  void define(const std::string& name);
  std::filesystem::path file(const Entry& entry, std::vector<std::string> members);
  void add_notes(const Notes& notes);
  static std::string spelt_out(const Entry& entry);

  const Entry& root_;
  std::shared_ptr<FileCache> cache_;
  Share share_;
  Scope scope_;
  /// The constants that have no value yet, and those whose evaluation has begun. Meeting one of the
  /// latter again shows a cycle.
  std::map<std::string, const Entry*> undefined_;
  std::set<std::string> waiting_;
  std::set<std::string> used_;
  std::vector<std::filesystem::path> files_;
  Notes notes_;
};

/// The place among `words` of the entry's text, in any case. Throws BadFile if it has none.
[[nodiscard]] std::size_t keyword(const Entry& entry, const std::vector<std::string>& words);

/// Sets `value` to the meaning of the keyword at `key`, if the document has that key.
template <class T>
void read_keyword(const Entry& root, std::string_view key, T& value,
                  std::initializer_list<std::pair<const char*, T>> meanings) {
  const Entry* entry = root.find(key);
  if (entry == nullptr) return;
  std::vector<std::string> words;
  for (const auto& meaning : meanings) words.emplace_back(meaning.first);
  value = std::data(meanings)[keyword(*entry, words)].second;
}

/// Whether the entry is the text `word`, in any case.
[[nodiscard]] bool is_keyword(const Entry& entry, std::string_view word);

}  // namespace fracheat::cli
