#include "engine/krylov/point_operator.hpp"

#include <utility>

namespace fracheat::detail {

PointOperator::PointOperator(const Domain& domain, const Ranks& ranks, const ForRanges& for_ranges)
    : ranks_(&ranks), rows_(domain.matrices() != nullptr ? domain.matrices() : &of_box_) {
  if (domain.stencil() == nullptr) return;
  of_box_ = domain.stencil()->spatial_operator(for_ranges);
  if (ranks.are_several()) find_ghosts(domain);
}

void PointOperator::find_ghosts(const Domain& domain) {
  const Stencil& stencil = *domain.stencil();
  Ranks::Lists<int> wanted(ranks_->size());
  received_.resize(ranks_->size());
  const auto number = [&](int point) {
    if (const auto own = domain.find(point)) return static_cast<int>(*own);
    const int owner = stencil.blocks.owner(unflatten(point, stencil.lattice.shape()));
    wanted[owner].push_back(point);
    return received_[owner].emplace_back(static_cast<int>(of_box_.size() + ghosts_++));
  };
  of_box_.couplings.renumber(number);
  sent_ = ranks_->exchange(std::move(wanted));
  for (std::vector<int>& points : sent_) {
    for (int& point : points) point = number(point);
  }
}

void PointOperator::fill_ghosts(std::span<double> values) const {
  if (!ranks_->are_several()) return;
  Ranks::Lists<double> messages(sent_.size());
  for (std::size_t rank = 0; rank < sent_.size(); ++rank) {
    for (const int point : sent_[rank]) messages[rank].push_back(values[point]);
  }
  messages = ranks_->exchange(std::move(messages));
  for (std::size_t rank = 0; rank < received_.size(); ++rank) {
    for (std::size_t i = 0; i < received_[rank].size(); ++i)
      values[received_[rank][i]] = messages[rank][i];
  }
}

}  // namespace fracheat::detail
