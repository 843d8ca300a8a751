#include "hmatrix/history/given_steps.hpp"

#include <algorithm>
#include <array>
#include <string>

#include <fracheat/errors.hpp>

#include "operators/space/layout.hpp"
#include "support/checks.hpp"
#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

using Definition = SharedWeights::Definition;

Definition read_definition(ArchiveReader& archive) {
  const Order order = archive.read_order();
  Time time{.start = archive.read_real(), .end = archive.read_real()};
  if (const double grading = archive.read_real(); grading != 0) time.grading = grading;
  const double tolerance = archive.read_real();
  time.steps = archive.read_count();
  time.scheme = archive.read_scheme();
  time.nodes = archive.read_list();
  return {order, time, tolerance};
}

}  // namespace

GivenSteps::GivenSteps(const Definition& definition, std::span<const double> initial)
    : size_(initial.size()),
      weights_(SharedWeights::of(definition)),
      part_(weights_->part_from(0)),
      slices_(part_->matrix(), checked_indices(), device_),
      terms_(round_up(size_, group_size)) {
  slices_.clear(everything());
  std::ranges::copy(initial, slices_.slice(0).begin());
  enter_leaf();
}

template <class Visit>
void GivenSteps::for_each_array(Visit visit) const {
  for (std::size_t i = 0; i < slices_.ring_size(); ++i) visit(slices_.slice(i).first(size_));
  visit(slices_.state());
}

GivenSteps::GivenSteps(ArchiveReader& archive) : GivenSteps(read_definition(archive), archive) {}

GivenSteps::GivenSteps(const Definition& definition, ArchiveReader& archive)
    : GivenSteps(definition, [&] {
        std::vector<double> zeros(archive.read_length());
        archive.require(!zeros.empty() && definition.tolerance > 0 && definition.tolerance < 1);
        return zeros;
      }()) {
  completed_ = archive.read_count();
  archive.require(completed_ <= steps());
  for_each_array([&](std::span<double> values) { archive.read_reals(values); });
  archive.require(archive.at_end());
  use_leaf(std::min(completed_, steps() - 1) / leaf_size);
}

void GivenSteps::write(ArchiveWriter& archive) const {
  const auto& [order, mesh, tolerance] = weights_->definition();
  archive.write_order(order);
  archive.write_reals(std::array{mesh.start, mesh.end, mesh.grading.value_or(0), tolerance});
  archive.write_count(mesh.steps);
  archive.write_scheme(mesh.scheme);
  archive.write_list(mesh.nodes);
  archive.write_count(size_);
  archive.write_count(completed_);
  for_each_array([&](std::span<double> values) { archive.write_reals(values); });
}

void GivenSteps::require_next(std::size_t step) const {
  if (step == completed_ + 1 && step <= steps()) return;
  require_count("the step", step);
  throw InvalidInput("the step", std::to_string(step),
                     completed_ < steps()
                         ? "the next one, " + std::to_string(completed_ + 1)
                         : "one that is left, and all " + std::to_string(steps()) + " are done");
}

History::Step GivenSteps::prepare() {
  const std::size_t step = completed_ + 1;
  slices_.right_side(step, everything(), terms_, {}, {&device_});
  for (double& term : terms_) term = -term;
  return {weights_->caputo().mesh().time(step), slices_.diagonal(step),
          std::span(terms_).first(size_)};
}

void GivenSteps::commit(std::span<const double> u) {
  const bool ends_leaf = (completed_ + 1) % leaf_size == 0 && completed_ + 1 < steps();
  if (ends_leaf) use_leaf((completed_ + 1) / leaf_size);  // First, since only this can fail.
  std::ranges::copy(u, slices_.slice(++completed_).begin());
  if (ends_leaf) enter_leaf();
}

std::size_t GivenSteps::checked_indices() const {
  require_memory(SliceHistory::bytes_needed(
      static_cast<double>(size_), static_cast<double>(steps()), weights_->far_field().slots()));
  return size_ <= group_size / 2 ? group_size / 2 : round_up(size_, group_size);
}

void GivenSteps::use_leaf(std::size_t leaf) {
  part_ = weights_->part_from(leaf);
  slices_.use(part_->matrix());
}

void GivenSteps::enter_leaf() {
  const HMatrix<double>& matrix = part_->matrix();
  slices_.subtract_behind(matrix.first_leaf, everything(), {&device_});
  if (matrix.leaves.size() > 1) slices_.look_ahead(matrix.first_leaf, everything(), {&device_});
}

}  // namespace fracheat::detail
