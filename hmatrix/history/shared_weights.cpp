#include "hmatrix/history/shared_weights.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "hmatrix/sweep/slice_history.hpp"

namespace fracheat::detail {
namespace {

using Key = std::vector<double>;

/// The definition must be valid, and so hold no NaN.
Key key_of(const SharedWeights::Definition& definition) {
  const auto& [order, time, tolerance] = definition;
  Key key{tolerance,
          time.start,
          time.end,
          static_cast<double>(time.steps),
          time.grading.value_or(0),
          static_cast<double>(time.scheme),
          static_cast<double>(order.terms().size())};
  for (const auto [delta, weight] : order.terms()) key.insert(key.end(), {delta, weight});
  key.insert(key.end(), order.tempering().begin(), order.tempering().end());
  key.insert(key.end(), time.nodes.begin(), time.nodes.end());
  return key;
}

struct Registry {
  /// Recursive, since weights that fail to enter it are released with the lock held.
  std::recursive_mutex mutex;
  std::map<Key, std::weak_ptr<const SharedWeights>> in_use;
};

}  // namespace

std::shared_ptr<const SharedWeights> SharedWeights::of(const Definition& definition) {
  static Registry& registry = *new Registry;  // Never destroyed: a History may be a static too.
  TimeMesh::count_steps(definition.time);
  const Key key = key_of(definition);
  const std::scoped_lock lock(registry.mutex);
  if (const auto known = registry.in_use.find(key); known != registry.in_use.end()) {
    if (auto weights = known->second.lock()) return weights;
  }
  const auto release = [key](const SharedWeights* weights) {
    delete weights;
    const std::scoped_lock later_lock(registry.mutex);
    const auto known = registry.in_use.find(key);
    if (known != registry.in_use.end() && known->second.expired()) registry.in_use.erase(known);
  };
  std::shared_ptr<const SharedWeights> weights(new SharedWeights(definition), release);
  registry.in_use[key] = weights;
  return weights;
}

SharedWeights::SharedWeights(Definition definition)
    : definition_(std::move(definition)),
      caputo_(definition_.order, TimeMesh(definition_.time, definition_.order),
              definition_.time.scheme),
      far_field_(nested_bases(caputo_, definition_.tolerance, SliceHistory::delay)),
      parts_(far_field_->tree().leaves()) {}

std::shared_ptr<const HMatrixPart> SharedWeights::part_from(std::size_t leaf) const {
  const std::scoped_lock lock(mutex_);
  auto part = parts_[leaf].lock();
  if (part) return part;
  // Not make_shared, whose memory the weak pointer would keep.
  part =
      std::make_unique<HMatrixPart>(*far_field_, Cluster{leaf, std::min(leaf + 2, parts_.size())});
  parts_[leaf] = part;
  return part;
}

}  // namespace fracheat::detail
